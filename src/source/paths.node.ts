import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument } from '../common/arguments.js';

/** The absolute form of a path or `file:` URL, so that a later change of directory cannot redirect it. */
export function checkPath(path: string | URL): string {
  try {
    if (path !== '') return resolve(path instanceof URL ? fileURLToPath(path) : path);
  } catch {
    // Reported below, as is the empty path.
  }
  throw invalidArgument('path', 'a path or a file: URL', path);
}
