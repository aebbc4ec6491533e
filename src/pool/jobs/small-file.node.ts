import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';

/**
 * All of a regular file of up to `most` bytes, with one allocation and the fewest system calls. It gives undefined for
 * anything else, failures included, which leaves them to the source that can explain them.
 */
export function readSmallFile(path: string, most: number): Uint8Array | undefined {
  let fd: number | undefined;
  try {
    // Opening a pipe would otherwise wait for its writer.
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    if (!stats.isFile() || stats.size > most) return undefined;
    const bytes = new Uint8Array(stats.size);
    return readSync(fd, bytes, 0, bytes.length, 0) === bytes.length ? bytes : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
