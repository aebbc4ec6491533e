// The inverse MDCT with its windows and overlap (2.4.3.4.10.2 to 2.4.3.4.10.5), for four subbands at once, one in each lane:
//
//   x[i] = Σ X[k]·cos(π/(2n)·(2i + 1 + n/2)·(2k + 1)),  for i < n, k < n/2, and n = 36 or 12.
//
// The windows include the frequency inversion, which negates the odd samples of odd subbands.
import { add, mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';
import { BlockType } from './side-info';
import { splatAt } from './vectors';

/** The 18 lines to transform, a vector each. */
export const BLOCK = memory.data(18 * 16, 16);

const SCRATCH = memory.data(36 * 16, 16);
/** cos(10°·i). */
const COSINES = memory.data(9 * 4, 4);
/** For each of nine steps, cos(θ/2) and sin(θ/2), and then both times (−1)ⁿ. */
const ROTATIONS = memory.data(9 * 16, 16);
/** For each block type and each of nine steps, the window at the four samples that the step gives. */
const LONG_WINDOWS = memory.data(4 * 9 * 64, 16);
/** The windowed transform of a short block as a matrix of 12 by 6 vectors. */
const SHORT_MATRIX = memory.data(12 * 6 * 16, 16);

function sineWindow(sample: i32, length: i32): f64 {
  return Math.sin((Math.PI * (sample + 0.5)) / length);
}

function longWindow(type: BlockType, sample: i32): f64 {
  if (type == BlockType.Stop) return longWindow(BlockType.Start, 35 - sample);
  if (type != BlockType.Start || sample < 18) return sineWindow(sample, 36);
  return sample < 24 ? 1 : sample < 30 ? sineWindow(sample - 18, 12) : 0;
}

function storeInverted(address: usize, sample: i32, value: f64): void {
  const inverted = <f32>(sample & 1 ? -value : value);
  v128.store(address, f32x4(<f32>value, inverted, <f32>value, inverted));
}

for (let n = 0; n < 9; n++) {
  store<f32>(COSINES + n * 4, <f32>Math.cos((Math.PI * n) / 18));
  const cosine = <f32>Math.cos((Math.PI * (n + 0.5)) / 36);
  const sine = <f32>Math.sin((Math.PI * (n + 0.5)) / 36);
  v128.store(ROTATIONS + n * 16, f32x4(cosine, sine, n & 1 ? -cosine : cosine, n & 1 ? -sine : sine));
  for (let type = 0; type < 4; type++) {
    const row = LONG_WINDOWS + (type * 9 + n) * 64;
    storeInverted(row, 8 - n, longWindow(type, 8 - n));
    storeInverted(row + 16, 9 + n, -longWindow(type, 9 + n));
    storeInverted(row + 32, 26 - n, -longWindow(type, 26 - n));
    storeInverted(row + 48, 27 + n, -longWindow(type, 27 + n));
  }
}

for (let index = 0; index < 12 * 6; index++) {
  const sample = index / 6;
  const cosine = Math.cos((Math.PI / 24) * (2 * sample + 7) * (2 * (index % 6) + 1));
  storeInverted(SHORT_MATRIX + index * 16, sample, cosine * sineWindow(sample, 12));
}

function timesCosine(degrees: i32, value: v128): v128 {
  return mul(value, splatAt(COSINES + (degrees / 10) * 4));
}

/** Input `m` of the transform A, or of the transform B, as `longBlock` describes them. */
function foldedLine(m: i32, isB: bool): v128 {
  if (m == 0) return v128.load(BLOCK + (isB ? 17 * 16 : 0));
  const odd = BLOCK + (isB ? 17 - 2 * m : 2 * m - 1) * 16;
  return isB ? sub(v128.load(odd), v128.load(odd, 16)) : add(v128.load(odd), v128.load(odd, 16));
}

/** Outputs `n` and 8 − `n` share their terms: those of even inputs as they are, and those of odd inputs negated. */
function storeMirrored(output: usize, n: i32, even: v128, odd: v128): void {
  v128.store(output + n * 16, add(even, odd));
  v128.store(output + (8 - n) * 16, sub(even, odd));
}

/** Σ a[m]·cos(10°·m·(2n + 1)) for m, n < 9. As cos 20° = cos 40° + cos 80° and cos 10° = cos 50° + cos 70°, ten products do. */
function dct9(isB: bool, output: usize): void {
  const a0 = inline.always(foldedLine(0, isB));
  const a2 = inline.always(foldedLine(2, isB));
  const a4 = inline.always(foldedLine(4, isB));
  const a6 = inline.always(foldedLine(6, isB));
  const a8 = inline.always(foldedLine(8, isB));
  const outer = sub(a0, a6);
  const inner = sub(sub(a2, a4), a8);
  v128.store(output + 4 * 16, sub(outer, inner));
  const even1 = add(outer, timesCosine(60, inner));
  const centre = add(a0, timesCosine(60, a6));
  const by20 = timesCosine(20, add(a2, a4));
  const by40 = timesCosine(40, add(a2, a8));
  const by80 = timesCosine(80, sub(a4, a8));

  const a1 = inline.always(foldedLine(1, isB));
  const a5 = inline.always(foldedLine(5, isB));
  const a7 = inline.always(foldedLine(7, isB));
  inline.always(storeMirrored(output, 1, even1, timesCosine(30, sub(sub(a1, a5), a7))));
  const by10 = timesCosine(10, add(a1, a5));
  const by30 = timesCosine(30, inline.always(foldedLine(3, isB)));
  const by50 = timesCosine(50, add(a1, a7));
  const by70 = timesCosine(70, sub(a5, a7));
  inline.always(storeMirrored(output, 0, add(centre, sub(by20, by80)), add(sub(by10, by70), by30)));
  inline.always(storeMirrored(output, 2, add(centre, sub(by40, by20)), sub(sub(by50, by70), by30)));
  inline.always(storeMirrored(output, 3, add(centre, sub(by80, by40)), sub(sub(by10, by50), by30)));
}

/**
 * Transforms `BLOCK` as a long block into 18 samples, `step` bytes apart, and 18 vectors of `overlap` for the next.
 *
 * The 36 samples are the DCT-IV y of the lines, unfolded: x[8 − n] = −x[9 + n] = y[17 − n], and x[26 − n] = x[27 + n] = −y[n].
 * With θ = π(n + ½)/18, y[n] and y[17 − n] are A[n] and (−1)ⁿ·B[n] rotated by θ/2, where A is the 9-point DCT-III of
 * X[2m] + X[2m − 1], and B that of X[17 − 2m] − X[18 − 2m].
 */
export function longBlock(type: BlockType, overlap: usize, output: usize, step: usize): void {
  inline.always(dct9(false, SCRATCH));
  inline.always(dct9(true, SCRATCH + 9 * 16));
  const window = LONG_WINDOWS + type * 9 * 64;
  inline.always(unfold(0, window, overlap, output, step));
  inline.always(unfold(1, window, overlap, output, step));
  inline.always(unfold(2, window, overlap, output, step));
  inline.always(unfold(3, window, overlap, output, step));
  inline.always(unfold(4, window, overlap, output, step));
  inline.always(unfold(5, window, overlap, output, step));
  inline.always(unfold(6, window, overlap, output, step));
  inline.always(unfold(7, window, overlap, output, step));
  inline.always(unfold(8, window, overlap, output, step));
}

function unfold(n: i32, window: usize, overlap: usize, output: usize, step: usize): void {
  const a = v128.load(SCRATCH + n * 16);
  const b = v128.load(SCRATCH + (9 + n) * 16);
  const rotation = ROTATIONS + n * 16;
  const first = sub(mul(a, splatAt(rotation + 4)), mul(b, splatAt(rotation + 8)));
  const second = add(mul(a, splatAt(rotation)), mul(b, splatAt(rotation + 12)));
  const early = overlap + (8 - n) * 16;
  const late = overlap + (9 + n) * 16;
  v128.store(output + (8 - n) * step, multiplyAdd(v128.load(early), first, v128.load(window + n * 64)));
  v128.store(output + (9 + n) * step, multiplyAdd(v128.load(late), first, v128.load(window + n * 64, 16)));
  v128.store(early, mul(second, v128.load(window + n * 64, 32)));
  v128.store(late, mul(second, v128.load(window + n * 64, 48)));
}

/** The same for a short block, whose three windows start at samples 6, 12 and 18. Their lines alternate in `BLOCK`. */
export function shortBlock(overlap: usize, output: usize, step: usize): void {
  const zero = f32x4.splat(0);
  for (let at: usize = 0; at < 18 * 16; at += 16) {
    v128.store(at, v128.load(overlap + at), SCRATCH);
    v128.store(at + 18 * 16, zero, SCRATCH);
  }
  for (let window: usize = 0; window < 3; window++) {
    const lines = BLOCK + window * 16;
    const x0 = v128.load(lines);
    const x1 = v128.load(lines, 48);
    const x2 = v128.load(lines, 96);
    const x3 = v128.load(lines, 144);
    const x4 = v128.load(lines, 192);
    const x5 = v128.load(lines, 240);
    for (
      let row = SHORT_MATRIX, sample = SCRATCH + (window + 1) * 6 * 16;
      row < SHORT_MATRIX + 12 * 96;
      row += 96, sample += 16
    ) {
      const low = multiplyAdd(multiplyAdd(mul(x0, v128.load(row)), x1, v128.load(row, 16)), x2, v128.load(row, 32));
      const high = multiplyAdd(
        multiplyAdd(mul(x3, v128.load(row, 48)), x4, v128.load(row, 64)),
        x5,
        v128.load(row, 80),
      );
      v128.store(sample, add(v128.load(sample), add(low, high)));
    }
  }
  for (let at: usize = 0; at < 18 * 16; at += 16, output += step) {
    v128.store(output, v128.load(at, SCRATCH));
    v128.store(overlap + at, v128.load(at + 18 * 16, SCRATCH));
  }
}

/** The same for a block of zeros. */
export function silentBlock(overlap: usize, output: usize, step: usize): void {
  const zero = f32x4.splat(0);
  for (const end = overlap + 18 * 16; overlap < end; overlap += 16, output += step) {
    v128.store(output, v128.load(overlap));
    v128.store(overlap, zero);
  }
}
