import { add, mul, multiplyAdd } from '../shared/simd';

/**
 * Replaces `count` interleaved values at `centres`, and up to 15 more, by the output of a half-band filter: the mean of
 * each and its interpolation from the values midway between the frames. `midways` is the one after the first centre.
 */
export function filterHalfBand(
  weights: usize,
  pairs: u32,
  centres: usize,
  midways: usize,
  frameBytes: usize,
  count: u32,
): void {
  const half = f32x4.splat(0.5);
  for (const end = centres + count * 4; centres < end; centres += 64, midways += 64) {
    let sum0 = f32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    // From the outside in, so that the smallest terms are added first.
    let before = midways - pairs * frameBytes;
    let after = midways + (pairs - 1) * frameBytes;
    let at = weights + pairs * 4;
    do {
      const weight = v128.load32_splat((at -= 4));
      sum0 = multiplyAdd(sum0, weight, add(v128.load(before), v128.load(after)));
      sum1 = multiplyAdd(sum1, weight, add(v128.load(before, 16), v128.load(after, 16)));
      sum2 = multiplyAdd(sum2, weight, add(v128.load(before, 32), v128.load(after, 32)));
      sum3 = multiplyAdd(sum3, weight, add(v128.load(before, 48), v128.load(after, 48)));
      before += frameBytes;
      after -= frameBytes;
    } while (at > weights);
    v128.store(centres, mul(half, add(sum0, v128.load(centres))));
    v128.store(centres, mul(half, add(sum1, v128.load(centres, 16))), 16);
    v128.store(centres, mul(half, add(sum2, v128.load(centres, 32))), 32);
    v128.store(centres, mul(half, add(sum3, v128.load(centres, 48))), 48);
  }
}
