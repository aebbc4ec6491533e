import { concatInto, totalLength } from '../common/bytes.js';
import { withMemory } from '../common/errors.js';

/** An unsigned integer in `bytes` bytes, most significant first. */
export function bigEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** (bytes - 1 - i)) % 256);
}

/** Room for a whole file. */
export function allocateFile(length: number): Uint8Array<ArrayBuffer> {
  const problem = `a file of ${length} bytes does not fit in memory. Encode it in pieces`;
  return withMemory(() => new Uint8Array(length), problem);
}

/** `parts` one after another, in a buffer of exactly their size. */
export function concatenate(parts: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  return concatInto(allocateFile(totalLength(parts)), parts);
}
