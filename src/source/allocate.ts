import { concatInto, totalLength } from '../common/bytes.js';
import { AudioError, READ_IN_PIECES } from '../common/errors.js';

/** A new array for `length` bytes of the source called `name`, or a `LIMIT` error if there is no room for it. */
export function allocate(length: number, name: string | undefined): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    const reason = `${length} bytes do not fit in memory`;
    throw new AudioError('LIMIT', reason, { advice: READ_IN_PIECES, source: name, cause });
  }
}

/** `parts` one after another. A single part is not copied. */
export function join(parts: readonly Uint8Array[], name: string | undefined): Uint8Array {
  return parts.length === 1 ? parts[0] : concatInto(allocate(totalLength(parts), name), parts);
}
