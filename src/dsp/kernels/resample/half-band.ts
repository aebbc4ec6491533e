import { add, mul, multiplyAdd } from '../shared/simd';

function average(centre: usize, interpolated: v128): void {
  v128.store(centre, mul(f32x4.splat(0.5), add(interpolated, v128.load(centre))));
}

/**
 * Four vectors, each four frames after the last. Taking every fourth pair in turn, the values that one vector needs are
 * those that its neighbour has just used, so a step loads two vectors and not eight.
 */
function filterFourVectors(weights: usize, pairs: u32, centre: usize, midway: usize, frameBytes: usize): void {
  const step = 4 * frameBytes;
  const end = weights + pairs * 4;
  const zero = f32x4.splat(0);
  // prettier-ignore
  let sum0 = zero, sum1 = zero, sum2 = zero, sum3 = zero;
  for (let pair: u32 = 0; pair < 4; pair++) {
    let before = midway - (pair + 1) * frameBytes;
    let after = midway + pair * frameBytes;
    // prettier-ignore
    let before1 = v128.load(before + step), before2 = v128.load(before + 2 * step), before3 = v128.load(before + 3 * step);
    // prettier-ignore
    let after0 = v128.load(after), after1 = v128.load(after + step), after2 = v128.load(after + 2 * step);
    after += 3 * step;
    let at = weights + pair * 4;
    do {
      const weight = v128.load32_splat(at);
      const before0 = v128.load(before);
      const after3 = v128.load(after);
      sum0 = multiplyAdd(sum0, weight, add(before0, after0));
      sum1 = multiplyAdd(sum1, weight, add(before1, after1));
      sum2 = multiplyAdd(sum2, weight, add(before2, after2));
      sum3 = multiplyAdd(sum3, weight, add(before3, after3));
      before3 = before2;
      before2 = before1;
      before1 = before0;
      after0 = after1;
      after1 = after2;
      after2 = after3;
      before -= step;
      after += step;
      at += 16;
    } while (at < end);
  }
  inline.always(average(centre, sum0));
  inline.always(average(centre + step, sum1));
  inline.always(average(centre + 2 * step, sum2));
  inline.always(average(centre + 3 * step, sum3));
}

/**
 * Replaces `frames` interleaved frames at `centres`, and up to 15 more, by the output of a half-band filter: the mean of
 * each and its interpolation from the values midway between the frames. `midways` is the one after the first centre.
 */
export function filterHalfBand(
  weights: usize,
  pairs: u32,
  centres: usize,
  midways: usize,
  frameBytes: usize,
  frames: u32,
): void {
  for (let at: usize = 0; at < frames * frameBytes; at += 16 * frameBytes) {
    for (let column = at; column < at + 4 * frameBytes; column += 16) {
      inline.always(filterFourVectors(weights, pairs, centres + column, midways + column, frameBytes));
    }
  }
}
