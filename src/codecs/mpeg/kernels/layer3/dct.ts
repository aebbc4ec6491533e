// The DCT-II, C[m] = Σ s[k]·cos(π·m·(2k + 1)/(2n)), of four sequences at once, one in each lane.
//
// Lee's algorithm halves it. The even outputs are the DCT of s[k] + s[n − 1 − k]. The odd outputs are the sums of neighbours
// in the DCT of (s[k] − s[n − 1 − k]) / (2·cos(π(2k + 1)/(2n))).
import { add, mul, sub } from '../../../../dsp/kernels/shared/simd';
import { ROW_BYTES } from './state';
import { splatAt } from './vectors';

/** The factors for size n start at index n/2. */
const SECANTS = memory.data(32 * 4, 4);
const HALVES = memory.data(32 * 16, 16);

for (let half = 1; half < 32; half *= 2) {
  for (let k = 0; k < half; k++)
    store<f32>(SECANTS + (half + k) * 4, <f32>(0.5 / Math.cos((Math.PI * (2 * k + 1)) / (4 * half))));
}

function scaledDifference(size: i32, k: i32, low: v128, high: v128): v128 {
  return mul(sub(low, high), splatAt(SECANTS + (size / 2 + k) * 4));
}

/** Writes input `k` of each of the two half-size transforms, whose inputs lie one after the other. */
function split(input: usize, size: i32, k: i32, output: usize): void {
  const low = v128.load(input + k * 16);
  const high = v128.load(input + (size - 1 - k) * 16);
  v128.store(output + k * 16, add(low, high));
  v128.store(output + (size / 2 + k) * 16, inline.always(scaledDifference(size, k, low, high)));
}

function splitFour(input: usize, size: i32, k: i32, output: usize): void {
  inline.always(split(input, size, k, output));
  inline.always(split(input, size, k + 1, output));
  inline.always(split(input, size, k + 2, output));
  inline.always(split(input, size, k + 3, output));
}

/** With `sumsNeighbours`, each output but the last has the next one added, as the odd half of a larger transform needs. */
function dct8(input: usize, output: usize, step: usize, sumsNeighbours: bool): void {
  const s0 = v128.load(input);
  const s1 = v128.load(input, 16);
  const s2 = v128.load(input, 32);
  const s3 = v128.load(input, 48);
  const s4 = v128.load(input, 64);
  const s5 = v128.load(input, 80);
  const s6 = v128.load(input, 96);
  const s7 = v128.load(input, 112);
  const e0 = add(s0, s7);
  const e1 = add(s1, s6);
  const e2 = add(s2, s5);
  const e3 = add(s3, s4);
  const o0 = inline.always(scaledDifference(8, 0, s0, s7));
  const o1 = inline.always(scaledDifference(8, 1, s1, s6));
  const o2 = inline.always(scaledDifference(8, 2, s2, s5));
  const o3 = inline.always(scaledDifference(8, 3, s3, s4));

  const ee0 = add(e0, e3);
  const ee1 = add(e1, e2);
  const eo0 = inline.always(scaledDifference(4, 0, e0, e3));
  const eo1 = inline.always(scaledDifference(4, 1, e1, e2));
  const oe0 = add(o0, o3);
  const oe1 = add(o1, o2);
  const oo0 = inline.always(scaledDifference(4, 0, o0, o3));
  const oo1 = inline.always(scaledDifference(4, 1, o1, o2));

  const c0 = add(ee0, ee1);
  const c4 = inline.always(scaledDifference(2, 0, ee0, ee1));
  const c6 = inline.always(scaledDifference(2, 0, eo0, eo1));
  const c2 = add(add(eo0, eo1), c6);
  const odd2 = inline.always(scaledDifference(2, 0, oe0, oe1));
  const c7 = inline.always(scaledDifference(2, 0, oo0, oo1));
  const odd1 = add(add(oo0, oo1), c7);
  const c1 = add(add(oe0, oe1), odd1);
  const c3 = add(odd1, odd2);
  const c5 = add(odd2, c7);

  v128.store(output, sumsNeighbours ? add(c0, c1) : c0);
  v128.store(output + step, sumsNeighbours ? add(c1, c2) : c1);
  v128.store(output + step * 2, sumsNeighbours ? add(c2, c3) : c2);
  v128.store(output + step * 3, sumsNeighbours ? add(c3, c4) : c3);
  v128.store(output + step * 4, sumsNeighbours ? add(c4, c5) : c4);
  v128.store(output + step * 5, sumsNeighbours ? add(c5, c6) : c5);
  v128.store(output + step * 6, sumsNeighbours ? add(c6, c7) : c6);
  v128.store(output + step * 7, c7);
}

function dct16(input: usize, scratch: usize, output: usize, step: usize): void {
  inline.always(splitFour(input, 16, 0, scratch));
  inline.always(splitFour(input, 16, 4, scratch));
  inline.always(dct8(scratch, output, step * 2, false));
  inline.always(dct8(scratch + 8 * 16, output + step, step * 2, true));
}

function dct32(input: usize, output: usize): void {
  inline.always(splitFour(input, 32, 0, HALVES));
  inline.always(splitFour(input, 32, 4, HALVES));
  inline.always(splitFour(input, 32, 8, HALVES));
  inline.always(splitFour(input, 32, 12, HALVES));
  inline.always(dct16(HALVES, input, output, ROW_BYTES * 2));
  inline.always(dct16(HALVES + 16 * 16, input, HALVES, 16));
  let odd = v128.load(HALVES);
  for (let at: usize = 16; at < 16 * 16; at += 16, output += ROW_BYTES * 2) {
    const next = v128.load(at, HALVES);
    v128.store(output, add(odd, next), ROW_BYTES);
    odd = next;
  }
  v128.store(output, odd, ROW_BYTES);
}

/** The vectors to transform. They are overwritten. */
export const DCT_INPUT = memory.data(32 * 16, 16);

/** Transforms 8, 16 or 32 vectors, and writes each result to its own row of the synthesis filter. */
export function dct(size: i32, output: usize): void {
  if (size == 32) inline.always(dct32(DCT_INPUT, output));
  else if (size == 16) inline.always(dct16(DCT_INPUT, HALVES, output, ROW_BYTES));
  else inline.always(dct8(DCT_INPUT, output, ROW_BYTES, false));
}
