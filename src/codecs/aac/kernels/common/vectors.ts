import { add, mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';

/** The real part of `(re + i im) (cos + i sin)`. */
export function productRe(re: v128, im: v128, cos: v128, sin: v128): v128 {
  return sub(mul(re, cos), mul(im, sin));
}

/** Its imaginary part. */
export function productIm(re: v128, im: v128, cos: v128, sin: v128): v128 {
  return add(mul(re, sin), mul(im, cos));
}

/** Adds `gain` times `count` floats to as many others. `count` is a multiple of 4, here and in the whole module. */
export function addScaled(from: usize, to: usize, count: i32, gain: f32): void {
  const factor = f32x4.splat(gain);
  for (const end = from + (count << 2); from < end; from += 16, to += 16) {
    v128.store(to, multiplyAdd(v128.load(to), v128.load(from), factor));
  }
}

/** Writes `gain` times `count` floats, and says whether all are finite. */
export function copyScaled(from: usize, to: usize, count: i32, gain: f32): bool {
  const factor = f32x4.splat(gain);
  let faults = f32x4.splat(0);
  for (const end = from + (count << 2); from < end; from += 16, to += 16) {
    const values = mul(v128.load(from), factor);
    v128.store(to, values);
    faults = v128.or(faults, sub(values, values));
  }
  return !v128.any_true(faults);
}

/** The same for two channels, which it interleaves. */
export function interleaveScaled(left: usize, right: usize, to: usize, count: i32, gain: f32): bool {
  const factor = f32x4.splat(gain);
  let faults = f32x4.splat(0);
  for (const end = left + (count << 2); left < end; left += 16, right += 16, to += 32) {
    const a = mul(v128.load(left), factor);
    const b = mul(v128.load(right), factor);
    v128.store(to, v128.shuffle<f32>(a, b, 0, 4, 1, 5));
    v128.store(to, v128.shuffle<f32>(a, b, 2, 6, 3, 7), 16);
    faults = v128.or(faults, v128.or(sub(a, a), sub(b, b)));
  }
  return !v128.any_true(faults);
}
