import { join } from 'node:path';
import { markdownTable } from '../support/table.js';
import { inFreshProcess } from './fresh-process.js';
import { FILES } from './inputs.js';

const COLUMNS = {
  core: 'third-party core',
  kernels: 'our WebAssembly',
  rest: 'JavaScript and runtime',
  garbage: 'garbage collection',
};

/** A profile does not say which module is ours, and our MP3 and AAC decoders would pass for third-party cores. */
const PROFILED = FILES.filter((file) => !/\.(mp3|m4a)$/.test(file));

/** @type {import('../run.js').Section} */
export async function coreShare({ folder, quick }) {
  const rows = PROFILED.map((file) => {
    const shares = inFreshProcess('profile', { path: join(folder, file), ms: quick ? 200 : 1200 });
    return [file, ...Object.keys(COLUMNS).map((owner) => `${Math.round(100 * shares[owner])}%`)];
  });
  return ["## Where a decode's time goes", markdownTable(['file', ...Object.values(COLUMNS)], rows)];
}
