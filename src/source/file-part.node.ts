import { closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { AudioError, messageOf } from '../common/errors.js';
import { allocate } from './allocate.js';
import type { FilePart } from './byte-source.js';

/** When the file at a path was last changed, for a {@link FilePart} of it. Undefined if there is no such file. */
export function modifiedAt(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}

/** The bytes of a part, which are the caller's own. */
export function readFilePart(path: string, { offset, length, modified }: FilePart): Uint8Array {
  const bytes = allocate(length, undefined);
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    if (readSync(fd, bytes, 0, length, offset) === length && fstatSync(fd).mtimeMs === modified) return bytes;
  } catch (cause) {
    throw new AudioError('IO', `it cannot be read: ${messageOf(cause)}`, { cause });
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  throw new AudioError('IO', 'the file was changed while it was being read');
}
