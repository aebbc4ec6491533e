import { concatInto, totalLength } from '../common/bytes.js';
import { READ_IN_PIECES, withMemory } from '../common/errors.js';

/** A new array for `length` bytes of the source called `name`, or a `LIMIT` error if there is no room for it. */
export function allocate(length: number, name: string | undefined): Uint8Array<ArrayBuffer> {
  const details = { advice: READ_IN_PIECES, source: name };
  return withMemory(() => new Uint8Array(length), `${length} bytes do not fit in memory`, details);
}

/** `parts` one after another. A single part is not copied. */
export function join(parts: readonly Uint8Array[], name: string | undefined): Uint8Array {
  return parts.length === 1 ? parts[0] : concatInto(allocate(totalLength(parts), name), parts);
}
