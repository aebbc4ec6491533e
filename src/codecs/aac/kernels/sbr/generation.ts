// High-frequency generation (ISO/IEC 14496-3, 4.6.18.6): low bands are copied up, through a filter that takes out some
// of what can be predicted in them, so that they are as little tonal as the high bands were. Each lane is a band.
import { add, mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';
import { productIm, productRe } from '../common/vectors';
import { LOW } from './frame';
import { COLUMNS, IM, MAX_SLOTS, OVERHANG, ROW } from './rows';

/** The copies, before their envelope is adjusted. */
export const HIGH = memory.data((MAX_SLOTS + OVERHANG) * ROW, 64);
/** For each high band, how much of the prediction is taken out, from 0 to 1. The caller fills it. */
export const CHIRPS = memory.data(COLUMNS * 4, 16);
/** Two rows: α0 and α1 of each low band. */
const PREDICTORS = memory.data(2 * ROW, 16);

/** The real and imaginary parts of the sample at `a` times the conjugate of that at `b`. */
function correlationRe(a: usize, b: usize): v128 {
  return multiplyAdd(mul(v128.load(a), v128.load(b)), v128.load(a, IM), v128.load(b, IM));
}

function correlationIm(a: usize, b: usize): v128 {
  return sub(mul(v128.load(a, IM), v128.load(b)), mul(v128.load(a), v128.load(b, IM)));
}

function squared(re: v128, im: v128): v128 {
  return multiplyAdd(mul(re, re), im, im);
}

/** `value / by`, or zero where `by` is. */
function quotient(value: v128, by: v128): v128 {
  return v128.and(f32x4.div(value, by), f32x4.ne(by, f32x4.splat(0)));
}

/** Solves for a predictor of second order in each of the lowest `bands`, by the covariance method. */
export function findPredictors(bands: i32, slots: i32): void {
  for (let column: usize = 0; column < (<usize>bands) << 2; column += 16) {
    // φ(i, j) sums X[n-i] X*[n-j]. The sums for (1, 1) and (2, 2), and for (0, 1) and (1, 2), differ only at their ends.
    const first = LOW + column - 2 * ROW;
    const last = first + (slots + OVERHANG) * ROW;
    let energy = f32x4.splat(0);
    let nearRe = energy,
      nearIm = energy;
    let re02 = inline.always(correlationRe(first + 2 * ROW, first)),
      im02 = inline.always(correlationIm(first + 2 * ROW, first));
    for (let at = first + ROW; at < last; at += ROW) {
      energy = add(energy, inline.always(correlationRe(at, at)));
      nearRe = add(nearRe, inline.always(correlationRe(at + ROW, at)));
      nearIm = add(nearIm, inline.always(correlationIm(at + ROW, at)));
      re02 = add(re02, inline.always(correlationRe(at + 2 * ROW, at)));
      im02 = add(im02, inline.always(correlationIm(at + 2 * ROW, at)));
    }
    const energy11 = add(energy, correlationRe(last, last));
    const energy22 = add(energy, correlationRe(first, first));
    const re01 = add(nearRe, correlationRe(last + ROW, last)),
      im01 = add(nearIm, correlationIm(last + ROW, last));
    const re12 = add(nearRe, correlationRe(first + ROW, first)),
      im12 = add(nearIm, correlationIm(first + ROW, first));

    const determinant = sub(mul(energy22, energy11), f32x4.div(squared(re12, im12), f32x4.splat(1.000001)));
    const re1 = quotient(sub(productRe(re01, im01, re12, im12), mul(re02, energy11)), determinant);
    const im1 = quotient(sub(productIm(re01, im01, re12, im12), mul(im02, energy11)), determinant);
    const re0 = quotient(add(re01, productRe(re1, im1, re12, f32x4.neg(im12))), f32x4.neg(energy11));
    const im0 = quotient(add(im01, productIm(re1, im1, re12, f32x4.neg(im12))), f32x4.neg(energy11));
    const limit = f32x4.splat(16);
    const isTame = v128.and(f32x4.lt(squared(re0, im0), limit), f32x4.lt(squared(re1, im1), limit));
    v128.store(PREDICTORS + column, v128.and(re0, isTame));
    v128.store(PREDICTORS + column, v128.and(im0, isTame), IM);
    v128.store(PREDICTORS + column, v128.and(re1, isTame), ROW);
    v128.store(PREDICTORS + column, v128.and(im1, isTame), ROW + IM);
  }
}

/** Copies `count` bands from `source` up to `target`, in slots `from` to `to`. Up to three more are overwritten. */
export function copyPatch(source: i32, target: i32, count: i32, from: i32, to: i32): void {
  for (let band = 0; band < count; band += 4) {
    const chirp = v128.load(CHIRPS + ((target + band) << 2));
    const predictors = PREDICTORS + ((source + band) << 2);
    const re0 = mul(v128.load(predictors), chirp),
      im0 = mul(v128.load(predictors, IM), chirp);
    const re1 = mul(mul(v128.load(predictors, ROW), chirp), chirp),
      im1 = mul(mul(v128.load(predictors, ROW + IM), chirp), chirp);
    let low = LOW + (from - 2) * ROW + ((source + band) << 2);
    let high = HIGH + from * ROW + ((target + band) << 2);
    for (let slot = from; slot < to; slot++, low += ROW, high += ROW) {
      const olderRe = v128.load(low),
        olderIm = v128.load(low, IM);
      const oldRe = v128.load(low, ROW),
        oldIm = v128.load(low, ROW + IM);
      const re = add(
        inline.always(productRe(olderRe, olderIm, re1, im1)),
        inline.always(productRe(oldRe, oldIm, re0, im0)),
      );
      const im = add(
        inline.always(productIm(olderRe, olderIm, re1, im1)),
        inline.always(productIm(oldRe, oldIm, re0, im0)),
      );
      v128.store(high, add(re, v128.load(low, 2 * ROW)));
      v128.store(high, add(im, v128.load(low, 2 * ROW + IM)), IM);
    }
  }
}
