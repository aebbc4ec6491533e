import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/**
 * Runs one of probes.js's measurements where nothing has been loaded, compiled or allocated before.
 * @param {'memory' | 'startUp' | 'profile'} probe
 * @param {object} args
 * @returns {any}
 */
export function inFreshProcess(probe, args) {
  const command = ['--expose-gc', fileURLToPath(new URL('probes.js', import.meta.url)), probe, JSON.stringify(args)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
}
