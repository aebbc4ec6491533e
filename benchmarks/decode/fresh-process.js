import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** Has glibc give freed memory back at once. What it kept would be reused, and hide part of a peak. */
const EAGER_FREEING = { MALLOC_MMAP_THRESHOLD_: '131072', MALLOC_TRIM_THRESHOLD_: '0' };

/**
 * Runs one of probes.js's measurements where nothing has been loaded, compiled or allocated before.
 * @param {'memory' | 'startUp' | 'profile'} probe
 * @param {object} args
 * @returns {any}
 */
export function inFreshProcess(probe, args) {
  const command = ['--expose-gc', fileURLToPath(new URL('probes.js', import.meta.url)), probe, JSON.stringify(args)];
  const env = { ...process.env, ...(probe === 'memory' && EAGER_FREEING) };
  return JSON.parse(execFileSync(process.execPath, command, { env, encoding: 'utf8' }));
}
