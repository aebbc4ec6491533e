import { AudioError } from '../../common/errors.js';

/** An unsigned integer in `bytes` bytes, most significant first. */
export function bigEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** (bytes - 1 - i)) % 256);
}

/** Room for a whole file. */
export function allocateFile(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new AudioError('LIMIT', `a file of ${length} bytes does not fit in memory. Encode it in pieces`, { cause });
  }
}

/** The size of all `parts` together. */
export function totalLength(parts: readonly ArrayLike<number>[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

/** `parts` one after another, in a buffer of exactly their size. */
export function concatenate(parts: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const file = allocateFile(totalLength(parts));
  let offset = 0;
  for (const part of parts) {
    file.set(part, offset);
    offset += part.length;
  }
  return file;
}
