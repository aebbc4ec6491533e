import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** @returns {Promise<void>} Needs `--expose-gc`. Buffers are freed on another thread, a little after a collection. */
export async function collectGarbage() {
  let before;
  do {
    before = process.memoryUsage.rss();
    globalThis.gc();
    await sleep(50);
  } while (process.memoryUsage.rss() < before);
}

/** @returns {number} The most resident bytes since the last reset, less mapped files, which the system pages in and out. */
function highWaterMark() {
  const status = readFileSync('/proc/self/status', 'utf8');
  const bytesOf = (field) => 1024 * parseInt(status.split(`${field}:`)[1]);
  return bytesOf('VmHWM') - bytesOf('RssFile');
}

/**
 * @param {() => unknown} work
 * @returns {Promise<number | null>} The most resident bytes that it adds, or null off Linux, where peaks cannot be reset.
 */
export async function peakMemoryOf(work) {
  if (process.platform !== 'linux') return null;
  await collectGarbage();
  writeFileSync('/proc/self/clear_refs', '5');
  const before = highWaterMark();
  await work();
  return highWaterMark() - before;
}

/** @type {(bytes?: number | null) => string} Such as "21.2 MB". */
export const formatBytes = (bytes) => (Number.isFinite(bytes) ? `${(bytes / 1e6).toFixed(1)} MB` : '–');
