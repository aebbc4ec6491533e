// The AAC encoder starts a worker from CommonJS text. A worker inherits Node's flags, and under
// `node --input-type=module` would take that text for an ES module and fail. Only then is it called from a worker of
// our own, which has no flags to pass on.
import { once } from 'node:events';
import { AudioError, messageOf } from '../../common/errors.js';
import { encodePackets as encodeHere, type AacPackets } from './encoder-packets.js';
import type { Wave } from '../encoding/wave.js';

const MODULE_TYPE_FLAG = /--(input|experimental[-_]default)[-_]type\b/;
const RELAY = `
  const { parentPort, workerData: { url, pcm, bitrate } } = require('node:worker_threads');
  import(url).then(async ({ encodePackets }) => parentPort.postMessage(await encodePackets(pcm, bitrate)));
`;

/** Encodes at least one frame of checked samples. */
export async function encodePackets(pcm: Wave, bitrate: number): Promise<AacPackets> {
  if (!MODULE_TYPE_FLAG.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) return encodeHere(pcm, bitrate);
  const { Worker } = await import('node:worker_threads');
  const workerData = { url: new URL('../internal/codecs/aac/encoder-packets.js', import.meta.url).href, pcm, bitrate };
  try {
    const [packets] = await once(new Worker(RELAY, { eval: true, execArgv: [], env: {}, workerData }), 'message');
    return packets;
  } catch (cause) {
    // An AudioError keeps its fields, but not its class, between threads.
    const { code, reason } = cause as Partial<AudioError>;
    throw new AudioError(code && reason ? code : 'UNSUPPORTED', reason ?? messageOf(cause), { cause });
  }
}
