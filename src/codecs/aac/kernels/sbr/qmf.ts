// The complex QMF banks (ISO/IEC 14496-3, 4.6.18.4). Each modulation is a DCT-IV for the real parts and a DST-IV for the
// imaginary ones. A DST-IV is a DCT-IV with one side reversed and every other sign changed on the other side.
import { add, mul, multiplyAdd, reverse, sub } from '../../../../dsp/kernels/shared/simd';
import { Dct, dctOfFour } from '../common/dct';
import { productIm, productRe } from '../common/vectors';
import { IM, MAX_SLOTS, ROW } from './rows';

/** The tables of one bank, which sbr/banks.ts makes. */
@unmanaged
export class QmfBank {
  /** Its size is the number of bands. */
  dct: Dct;
  /** Ten taps for each band. */
  window: usize;
  /** For each band, the phase that the standard's modulation has beyond the transform's, as complex values in fours. */
  rotations: usize;
}

export const ANALYSIS_PAST_BYTES = 288 * 4;
/** Each slot's 128 modulated values count for ten slots. */
export const SYNTHESIS_PAST_BYTES = 9 * 512;

const SAMPLES = memory.data(ANALYSIS_PAST_BYTES + 4096, 64);
const MODULATED = memory.data(SYNTHESIS_PAST_BYTES + MAX_SLOTS * 512, 64);
const FOUR_ROWS = memory.data(4 * ROW, 64);

/** Changes the sign of the odd lanes. */
function alternate(vector: v128): v128 {
  return v128.xor(vector, f32x4(0, -0.0, 0, -0.0));
}

/** The sum of five products, whose factors lie the given bytes apart. */
function fiveTaps(values: usize, valueStep: usize, taps: usize, tapStep: usize): v128 {
  let sum = mul(v128.load(values), v128.load(taps));
  sum = multiplyAdd(sum, v128.load(values + valueStep), v128.load(taps + tapStep));
  sum = multiplyAdd(sum, v128.load(values + valueStep * 2), v128.load(taps + tapStep * 2));
  sum = multiplyAdd(sum, v128.load(values + valueStep * 3), v128.load(taps + tapStep * 3));
  return multiplyAdd(sum, v128.load(values + valueStep * 4), v128.load(taps + tapStep * 4));
}

/**
 * Splits `slots` times 32 samples into 32 bands, X[k] = 2 Σ u[n] exp(iπ/32 (k + ½)(n - ¼)), and leaves those from `kept`
 * up at zero. u[0] is the windowed sum for the newest sample, and the bank's window runs from the oldest.
 */
export function analyseBands(bank: QmfBank, past: usize, input: usize, rows: usize, slots: i32, kept: i32): void {
  memory.copy(SAMPLES, past, ANALYSIS_PAST_BYTES);
  memory.copy(SAMPLES + ANALYSIS_PAST_BYTES, input, slots << 7);
  memory.copy(past, SAMPLES + (slots << 7), ANALYSIS_PAST_BYTES);
  const window = bank.window;
  const rotations = bank.rotations;
  for (let first = 0; first < slots; first += 4, rows += 4 * ROW) {
    for (let slot = 0; slot < 4; slot++) {
      const samples = SAMPLES + ((first + slot) << 7);
      const row = rows + slot * ROW;
      for (let at: usize = 0; at < 128; at += 16) {
        const older = inline.always(fiveTaps(samples + at, 256, window + at, 256));
        const newer = reverse(inline.always(fiveTaps(samples + 240 - at, 256, window + 240 - at, 256)));
        v128.store(row + at, sub(newer, older));
        v128.store(row + 112 - at, reverse(add(newer, older)), IM);
      }
    }
    dctOfFour(bank.dct, rows, rows, ROW);
    dctOfFour(bank.dct, rows + IM, rows + IM, ROW);
    for (let band = 0; band < 32; band += 4) {
      const isKept = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(kept - band));
      const cos = v128.and(v128.load(rotations + (band << 3)), isKept);
      const sin = v128.and(v128.load(rotations + (band << 3), 16), isKept);
      for (let at = rows + (band << 2), end = at + 4 * ROW; at < end; at += ROW) {
        const re = v128.load(at),
          im = alternate(v128.load(at, IM));
        v128.store(at, inline.always(productRe(re, im, cos, sin)));
        v128.store(at, inline.always(productIm(re, im, cos, sin)), IM);
      }
    }
  }
}

/** Joins the lowest bands of `slots` rows into samples: all 64, or 32 for down-sampled SBR. */
export function joinBands(bank: QmfBank, past: usize, rows: usize, output: usize, slots: i32): void {
  const bytes = (<usize>bank.dct.size) << 2;
  const rotations = bank.rotations;
  const window = bank.window;
  const pastBytes = 18 * bytes;
  memory.copy(MODULATED, past, pastBytes);
  for (let first = 0, to = MODULATED + pastBytes; first < slots; first += 4, rows += 4 * ROW) {
    for (let at: usize = 0; at < bytes; at += 16) {
      const cos = v128.load(rotations + 2 * at),
        sin = v128.load(rotations + 2 * at, 16);
      for (let cell = at; cell < <usize>(4 * ROW); cell += ROW) {
        const re = v128.load(rows + cell),
          im = v128.load(rows + cell, IM);
        v128.store(FOUR_ROWS + cell, inline.always(productRe(re, im, cos, sin)));
        v128.store(FOUR_ROWS + cell, alternate(inline.always(productIm(re, im, cos, sin))), IM);
      }
    }
    dctOfFour(bank.dct, FOUR_ROWS, FOUR_ROWS, ROW);
    dctOfFour(bank.dct, FOUR_ROWS + IM, FOUR_ROWS + IM, ROW);
    for (let row = FOUR_ROWS; row < FOUR_ROWS + 4 * ROW; row += ROW, to += 2 * bytes) {
      for (let at: usize = 0; at < bytes; at += 16) {
        const cosines = v128.load(row + at);
        const sines = reverse(v128.load(row + bytes - 16 - at, IM));
        v128.store(to + at, sub(sines, cosines));
        v128.store(to + 2 * bytes - 16 - at, reverse(add(sines, cosines)));
      }
    }
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    const newest = MODULATED + pastBytes + at;
    // With constant strides the loads need no registers, which the taps take up.
    if (bytes == 256) inline.always(windowColumn(newest, window + at, output + at, 256, slots));
    else inline.always(windowColumn(newest, window + at, output + at, 128, slots));
  }
  memory.copy(past, MODULATED + slots * 2 * bytes, pastBytes);
}

/** Four samples of each slot, from ten slots of modulated values. Those of an odd age give their second half. */
function windowColumn(newest: usize, taps: usize, to: usize, bytes: usize, slots: i32): void {
  const tap0 = v128.load(taps),
    tap1 = v128.load(taps + bytes),
    tap2 = v128.load(taps + 2 * bytes),
    tap3 = v128.load(taps + 3 * bytes),
    tap4 = v128.load(taps + 4 * bytes),
    tap5 = v128.load(taps + 5 * bytes),
    tap6 = v128.load(taps + 6 * bytes),
    tap7 = v128.load(taps + 7 * bytes),
    tap8 = v128.load(taps + 8 * bytes),
    tap9 = v128.load(taps + 9 * bytes);
  for (let at = newest - 17 * bytes; slots > 0; slots--, to += bytes, at += 2 * bytes) {
    let odd = mul(v128.load(at), tap9),
      even = mul(v128.load(at + bytes), tap8);
    odd = multiplyAdd(odd, v128.load(at + 4 * bytes), tap7);
    even = multiplyAdd(even, v128.load(at + 5 * bytes), tap6);
    odd = multiplyAdd(odd, v128.load(at + 8 * bytes), tap5);
    even = multiplyAdd(even, v128.load(at + 9 * bytes), tap4);
    odd = multiplyAdd(odd, v128.load(at + 12 * bytes), tap3);
    even = multiplyAdd(even, v128.load(at + 13 * bytes), tap2);
    odd = multiplyAdd(odd, v128.load(at + 16 * bytes), tap1);
    v128.store(to, add(odd, multiplyAdd(even, v128.load(at + 17 * bytes), tap0)));
  }
}
