import { add, mul, sub } from '../shared/simd';

/** Gives `count` real values an imaginary part of zero, in place. */
export function toComplex(values: usize, count: usize): void {
  for (let i = count; i-- > 0;) {
    v128.store(values + i * 32, v128.load(values + i * 16));
    v128.store(values + i * 32, f32x4.splat(0), 16);
  }
}

/** Multiplies in place. A sign of -1 conjugates the values before, or the products after. */
export function multiplyComplex(values: usize, factors: usize, count: usize, signBefore: f32, signAfter: f32): void {
  for (const end = values + count * 32; values < end; values += 32, factors += 32) {
    const re = v128.load(values),
      im = mul(v128.load(values, 16), f32x4.splat(signBefore));
    const cos = v128.load(factors),
      sin = v128.load(factors, 16);
    v128.store(values, sub(mul(re, cos), mul(im, sin)));
    v128.store(values, mul(add(mul(re, sin), mul(im, cos)), f32x4.splat(signAfter)), 16);
  }
}

/** Turns the FFT of `half` pairs of real samples into the `half + 1` bins of their real FFT, in place. */
export function untangle(bins: usize, half: usize, twiddles: usize): void {
  const oneHalf = f32x4.splat(0.5);
  let high = bins + half * 32;
  v128.store(high, v128.load(bins));
  v128.store(high, v128.load(bins, 16), 16);
  for (let low = bins; low <= high; low += 32, high -= 32, twiddles += 8) {
    const lowRe = mul(v128.load(low), oneHalf),
      lowIm = mul(v128.load(low, 16), oneHalf);
    const highRe = mul(v128.load(high), oneHalf),
      highIm = mul(v128.load(high, 16), oneHalf);
    const evenRe = add(lowRe, highRe),
      evenIm = sub(lowIm, highIm);
    const oddRe = add(lowIm, highIm),
      oddIm = sub(highRe, lowRe);
    const cos = v128.load32_splat(twiddles),
      sin = v128.load32_splat(twiddles, 4);
    const turnedRe = sub(mul(oddRe, cos), mul(oddIm, sin));
    const turnedIm = add(mul(oddRe, sin), mul(oddIm, cos));
    v128.store(low, add(evenRe, turnedRe));
    v128.store(low, add(turnedIm, evenIm), 16);
    v128.store(high, sub(evenRe, turnedRe));
    v128.store(high, sub(turnedIm, evenIm), 16);
  }
}

function squaredMagnitude(bin: usize): v128 {
  const re = v128.load(bin),
    im = v128.load(bin, 16);
  return add(mul(re, re), mul(im, im));
}

/** The magnitude of each bin, to the `power` of 1 or 2. */
export function magnitudes(bins: usize, output: usize, count: usize, power: i32): void {
  for (const end = output + count * 16; output < end; output += 16, bins += 32) {
    const squared = inline.always(squaredMagnitude(bins));
    v128.store(output, power == 2 ? squared : f32x4.sqrt(squared));
  }
}

/** Gives each bin the wanted magnitude and keeps its phase. Bins weaker than `least` have none, and fade to zero. */
export function setMagnitudes(bins: usize, wanted: usize, count: usize, least: f32): void {
  for (const end = wanted + count * 16; wanted < end; wanted += 16, bins += 32) {
    const magnitude = f32x4.pmax(f32x4.sqrt(inline.always(squaredMagnitude(bins))), f32x4.splat(least));
    const gain = f32x4.div(v128.load(wanted), magnitude);
    v128.store(bins, mul(v128.load(bins), gain));
    v128.store(bins, mul(v128.load(bins, 16), gain), 16);
  }
}

/** The `size` values of the Hartley transform, from the bins of a real FFT. */
export function toHartley(bins: usize, output: usize, size: usize): void {
  for (let k: usize = 0; k * 2 <= size; k++, bins += 32) {
    const re = v128.load(bins),
      im = v128.load(bins, 16);
    v128.store(output + (size - k) * 16, add(re, im));
    v128.store(output + k * 16, k == 0 || k * 2 == size ? re : sub(re, im));
  }
}
