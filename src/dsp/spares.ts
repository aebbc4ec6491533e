// Every file that is mixed or resampled needs a few buffers for its pieces. Left to the garbage collector, those of a few
// dozen files would cost a pass over the whole heap.

/** The values in a piece, which stages work on so that no full-size intermediate exists. */
export const PIECE_VALUES = 2 ** 14;
/** A piece and a filter's history. */
const SPARE_VALUES = PIECE_VALUES + 4096;
const MAX_SPARES = 8;

const spares: Float32Array[] = [];
const lent = new WeakSet<object>();

/** At least `length` floats with any contents. */
export function borrowFloats(length: number): Float32Array {
  if (length > SPARE_VALUES || length < SPARE_VALUES / 8) return new Float32Array(length);
  const floats = spares.pop() ?? new Float32Array(SPARE_VALUES);
  lent.add(floats);
  return floats;
}

/** Says that an array is no longer used. It is optional, and leaves arrays that were not borrowed alone. */
export function giveBack(array: object): void {
  if (lent.delete(array) && spares.length < MAX_SPARES) spares.push(array as Float32Array);
}
