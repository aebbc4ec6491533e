// The AAC encoder starts a worker from CommonJS text. A worker inherits Node's flags, and under
// `node --input-type=module` would take that text for an ES module and fail. Only then is it called from a worker of
// our own, which has no flags to pass on.
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { AudioError, messageOf } from '../../common/errors.js';
import { packagedFile } from '../../common/packaged-file.node.js';
import type { Wave } from '../encoding/wave.js';

const MODULE_TYPE_FLAG = /--(input|experimental[-_]default)[-_]type\b/;
const RELAY = `
  const { parentPort, workerData: { url, pcm, bitrate } } = require('node:worker_threads');
  import(url).then(async ({ encodeAac }) => parentPort.postMessage(await encodeAac(pcm, pcm.rate, { bitrate })));
`;

/** The M4A file from a worker, or undefined if this thread can run the encoder. */
export function relayedAac(pcm: Wave, bitrate: number): Promise<Uint8Array<ArrayBuffer>> | undefined {
  const core = MODULE_TYPE_FLAG.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`) && packagedFile('core.js');
  return core ? relay({ url: pathToFileURL(core).href, pcm, bitrate }) : undefined;
}

async function relay(workerData: { url: string; pcm: Wave; bitrate: number }): Promise<Uint8Array<ArrayBuffer>> {
  const { Worker } = await import('node:worker_threads');
  try {
    const [file] = await once(new Worker(RELAY, { eval: true, execArgv: [], env: {}, workerData }), 'message');
    return file;
  } catch (cause) {
    // An AudioError keeps its fields, but not its class, between threads.
    const { code, reason } = cause as Partial<AudioError>;
    throw new AudioError(code && reason ? code : 'UNSUPPORTED', reason ?? messageOf(cause), { cause });
  }
}
