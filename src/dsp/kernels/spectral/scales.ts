import { add, mul, multiplyAdd, sub } from '../shared/simd';

/** Each band is a weighted sum of adjoining values. `spans` holds its first value and how many it has. */
export function weighBands(values: usize, output: usize, bands: usize, spans: usize, weights: usize): void {
  for (const end = output + bands * 16; output < end; output += 16, spans += 8) {
    let from = values + load<u32>(spans) * 16;
    let sum = f32x4.splat(0);
    for (const last = weights + load<u32>(spans, 4) * 4; weights < last; weights += 4, from += 16) {
      sum = multiplyAdd(sum, v128.load(from), v128.load32_splat(weights));
    }
    v128.store(output, sum);
  }
}

/** `ln(max(x + offset, floor)) × scale + shift` of `count` vectors, in place. `floor` is a positive normal number. */
export function logarithm(values: usize, count: usize, offset: f32, floor: f32, scale: f32, shift: f32): void {
  const one = f32x4.splat(1);
  const sqrtHalf = f32x4.splat(<f32>Math.SQRT1_2);
  for (const end = values + count * 16; values < end; values += 16) {
    const x = f32x4.pmax(add(v128.load(values), f32x4.splat(offset)), f32x4.splat(floor));
    // x = m × 2^e with m within √2 of 1, and ln m = 2 atanh(t) with t = (m - 1) / (m + 1), whose series is short.
    const exponent = i32x4.shr_s(i32x4.sub(x, sqrtHalf), 23);
    const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
    const t = f32x4.div(sub(mantissa, one), add(mantissa, one));
    const square = mul(t, t);
    let series = multiplyAdd(f32x4.splat(2.0 / 5.0), square, f32x4.splat(2.0 / 7.0));
    series = multiplyAdd(f32x4.splat(2.0 / 3.0), square, series);
    series = multiplyAdd(f32x4.splat(2), square, series);
    const log = multiplyAdd(mul(t, series), f32x4.convert_i32x4_s(exponent), f32x4.splat(<f32>Math.LN2));
    const result = multiplyAdd(f32x4.splat(shift), log, f32x4.splat(scale));
    v128.store(values, v128.bitselect(result, x, f32x4.lt(x, f32x4.splat(Infinity))));
  }
}

/** The largest of `count` scalars, ignoring NaN. */
export function maximum(values: usize, count: usize): f32 {
  const end = values + count * 4;
  let lanes = f32x4.splat(-Infinity);
  for (; values + 16 <= end; values += 16) lanes = f32x4.pmax(lanes, v128.load(values));
  for (; values < end; values += 4) lanes = f32x4.pmax(lanes, v128.load32_splat(values));
  lanes = f32x4.pmax(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return max(f32x4.extract_lane(lanes, 0), f32x4.extract_lane(lanes, 1));
}
