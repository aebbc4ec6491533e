import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** In a project that has installed the package, this is `npx tfio`. */
const TFIO = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/**
 * Runs `tfio pack`.
 * @param {string} input A folder or a manifest.
 * @param {string} scratch Where the folder of shards is made.
 * @param {string[]} flags
 * @returns {string} That folder.
 */
export function packed(input, scratch, ...flags) {
  const output = mkdtempSync(join(scratch, 'shards-'));
  execFileSync(process.execPath, [TFIO, 'pack', '--clips', '200', ...flags, '--', input, output], { stdio: 'inherit' });
  return output;
}
