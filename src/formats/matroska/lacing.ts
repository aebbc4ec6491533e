import { vintLength, vintValue } from './ebml.js';

/** The ways to put several frames in one block, by the value of its two lacing bits. */
export const Lacing = { None: 0, Xiph: 1, Fixed: 2, Ebml: 3 } as const;

/** Splits laced data: a count, the sizes of all frames but the last, and the frames. Undefined if they do not add up. */
export function unlace(data: Uint8Array, lacing: number): Uint8Array[] | undefined {
  if (lacing === Lacing.None) return [data];
  if (data.length === 0) return undefined;
  const count = data[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  for (let size = 0; sizes.length < count - 1; sizes.push(size)) {
    if (lacing === Lacing.Fixed) {
      size = (data.length - 1) / count;
    } else if (lacing === Lacing.Xiph) {
      for (size = 0; data[at] === 255; at++) size += 255;
      size += data[at++];
    } else {
      // After the first size come differences, offset by half their range.
      const length = vintLength(data[at]);
      if (length > 8) return undefined;
      size += vintValue(data, at, length) - (sizes.length > 0 ? 2 ** (7 * length - 1) - 1 : 0);
      at += length;
    }
    if (!Number.isInteger(size) || size < 0) return undefined;
  }
  const frames = sizes.map((size) => data.subarray(at, (at += size)));
  return at <= data.length ? [...frames, data.subarray(at)] : undefined;
}
