// The tables of the MDCT (ISO/IEC 14496-3, 4.6.11.3.2). Only the rising half of each window is kept.
import { besselI0 } from '../../../dsp/resampling/kaiser.js';
import { dctTables } from '../dct.js';
import { store, stored } from '../kernel.js';

export const LONG_ALPHA = 4;
const SHORT_ALPHA = 6;

/** The sine window, then the Kaiser-Bessel-derived one, whose square is the running sum of a Kaiser window. */
export function windows(length: number, alpha: number): Float32Array {
  const sums = new Float64Array(length + 1);
  for (let n = 0, sum = 0; n <= length; n++) {
    sums[n] = sum += besselI0(Math.PI * alpha * Math.sqrt(1 - ((2 * n) / length - 1) ** 2));
  }
  const halves = new Float32Array(2 * length);
  for (let n = 0; n < length; n++) {
    halves[n] = Math.sin((Math.PI * (n + 0.5)) / (2 * length));
    halves[length + n] = Math.sqrt(sums[n] / sums[length]);
  }
  return halves;
}

/** Each short half, with zeros before it and ones after it. */
function steepWindows(short: Float32Array): Float32Array {
  const length = short.length / 2;
  const halves = new Float32Array(16 * length);
  for (const shape of [0, 1]) {
    const half = halves.subarray(8 * length * shape, 8 * length * (shape + 1));
    half.fill(1, 4.5 * length).set(short.subarray(length * shape, length * (shape + 1)), 3.5 * length);
  }
  return halves;
}

/** The address of the kernel's `Filterbank` for blocks of `length` samples. */
export function filterbankTables(length: number): number {
  return stored(`filterbank ${length}`, () => {
    const short = windows(length / 8, SHORT_ALPHA);
    const transforms = [dctTables(length, 1), dctTables(length / 8, 4)];
    return [...transforms, ...[windows(length, LONG_ALPHA), steepWindows(short), short].map(store)];
  });
}
