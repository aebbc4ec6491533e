// The DCT-IV, C[k] = Σ x[n] cos(π/N (n + ½)(k + ½)), on which the MDCT and the QMF banks rest. With
// r[n] = exp(-iπ (n + ⅛) / N), take the FFT of the N/2 values (x[2n] + i x[N-1-2n]) r[n], and multiply bin k by r[k].
// Its real part is then C[2k], and its imaginary part -C[N-1-2k].
//
// Complex values lie in fours: a vector of real parts, then one of imaginary parts.
import { add, reverse, sub, transpose } from '../../../../dsp/kernels/shared/simd';
import { oddPass, radix2Pass, radix4Pass } from '../../../../dsp/kernels/spectral/butterflies';
import { productIm, productRe } from './vectors';

/** The tables for one size, which dct.ts makes. */
@unmanaged
export class Dct {
  size: i32;
  /** r[n]. */
  rotations: usize;
  /** The twiddles of the FFT that runs in each lane. */
  twiddles: usize;
  /** For `dctOfOne`: what joins the four lanes' FFTs into one. */
  turns: usize;
}

const WORK_BYTES = 4096;
const WORK = memory.data(2 * WORK_BYTES, 64);

function otherHalf(half: usize): usize {
  return half == WORK ? WORK + WORK_BYTES : WORK;
}

/** An FFT in each lane of `WORK`. Gives the half of it that holds the result. */
function fft(size: usize, twiddles: usize): usize {
  let from = WORK;
  for (let left = size, run: usize = 32; left > 1; from = otherHalf(from)) {
    const to = otherHalf(from);
    if ((left & 3) == 0) {
      radix4Pass(from, to, twiddles, size * 8, run);
      left >>= 2;
      run <<= 2;
    } else if ((left & 1) == 0) {
      radix2Pass(from, to, twiddles, size * 16, run);
      left >>= 1;
      run <<= 1;
    } else {
      const radix: usize = left % 3 == 0 ? 3 : 5;
      oddPass(from, to, twiddles, (size / radix) * 32, run, radix);
      left /= radix;
      run *= radix;
    }
  }
  return from;
}

function storeProduct(to: usize, re: v128, im: v128, factors: usize): void {
  const cos = v128.load(factors),
    sin = v128.load(factors, 16);
  v128.store(to, inline.always(productRe(re, im, cos, sin)));
  v128.store(to, inline.always(productIm(re, im, cos, sin)), 16);
}

/** Transforms one row, whose size is a multiple of 32. Lane l takes the FFT of every fourth value from l on. */
export function dctOfOne(dct: Dct, from: usize, to: usize): void {
  const bytes = <usize>dct.size * 4;
  const rotations = dct.rotations;
  for (let at: usize = 0; at < bytes; at += 32) {
    const mirror = from + bytes - 32 - at;
    const re = v128.shuffle<f32>(v128.load(from + at), v128.load(from + at, 16), 0, 2, 4, 6);
    const im = v128.shuffle<f32>(v128.load(mirror), v128.load(mirror, 16), 7, 5, 3, 1);
    inline.always(storeProduct(WORK + at, re, im, rotations + at));
  }
  const lanes = fft(bytes >> 5, dct.twiddles);
  const bins = otherHalf(lanes);
  const quarter = bytes >> 2;
  for (let at: usize = 0; at < quarter; at += 32) {
    inline.always(transpose(lanes + at * 4, 32, bins + at, quarter));
    inline.always(transpose(lanes + at * 4 + 16, 32, bins + at + 16, quarter));
  }
  for (let at: usize = 0, turns = dct.turns; at < quarter; at += 32, turns += 96) {
    inline.always(joinLanes(bins + at, quarter, turns, rotations + at));
  }
  for (let at: usize = 0; at < bytes; at += 32) {
    const even = v128.load(bins + at);
    const odd = f32x4.neg(reverse(v128.load(bins + bytes - 16 - at)));
    v128.store(to + at, v128.shuffle<f32>(even, odd, 0, 4, 1, 5));
    v128.store(to + at, v128.shuffle<f32>(even, odd, 2, 6, 3, 7), 16);
  }
}

/** The last butterfly, of radix 4, and the rotation after it. */
function joinLanes(at: usize, step: usize, turns: usize, rotations: usize): void {
  const re0 = v128.load(at),
    im0 = v128.load(at, 16);
  const re2 = inline.always(turnedRe(at + step * 2, turns + 32)),
    im2 = inline.always(turnedIm(at + step * 2, turns + 32));
  const re1 = inline.always(turnedRe(at + step, turns)),
    im1 = inline.always(turnedIm(at + step, turns));
  const re3 = inline.always(turnedRe(at + step * 3, turns + 64)),
    im3 = inline.always(turnedIm(at + step * 3, turns + 64));
  let evenRe = add(re0, re2),
    evenIm = add(im0, im2),
    oddRe = add(re1, re3),
    oddIm = add(im1, im3);
  inline.always(storeProduct(at, add(evenRe, oddRe), add(evenIm, oddIm), rotations));
  inline.always(storeProduct(at + step * 2, sub(evenRe, oddRe), sub(evenIm, oddIm), rotations + step * 2));
  evenRe = sub(re0, re2);
  evenIm = sub(im0, im2);
  oddRe = sub(im1, im3);
  oddIm = sub(re3, re1);
  inline.always(storeProduct(at + step, add(evenRe, oddRe), add(evenIm, oddIm), rotations + step));
  inline.always(storeProduct(at + step * 3, sub(evenRe, oddRe), sub(evenIm, oddIm), rotations + step * 3));
}

function turnedRe(at: usize, turn: usize): v128 {
  return inline.always(productRe(v128.load(at), v128.load(at, 16), v128.load(turn), v128.load(turn, 16)));
}

function turnedIm(at: usize, turn: usize): v128 {
  return inline.always(productIm(v128.load(at), v128.load(at, 16), v128.load(turn), v128.load(turn, 16)));
}

/** Transforms four rows, `step` bytes apart, one in each lane. Their size is a multiple of 8, and at most 128. */
export function dctOfFour(dct: Dct, from: usize, to: usize, step: usize): void {
  const bytes = <usize>dct.size * 16;
  const rotations = dct.rotations;
  let lanes = WORK + WORK_BYTES;
  for (let at: usize = 0; at < bytes; at += 64) inline.always(transpose(from + (at >> 2), step, lanes + at, 16));
  for (let at: usize = 0; at < bytes; at += 32) {
    const rotation = rotations + ((at >> 7) << 5) + ((at >> 3) & 12);
    const cos = v128.load32_splat(rotation),
      sin = v128.load32_splat(rotation, 16);
    const re = v128.load(lanes + at),
      im = v128.load(lanes + bytes - 16 - at);
    v128.store(WORK + at, inline.always(productRe(re, im, cos, sin)));
    v128.store(WORK + at, inline.always(productIm(re, im, cos, sin)), 16);
  }
  const bins = fft(bytes >> 5, dct.twiddles);
  lanes = otherHalf(bins);
  for (let at: usize = 0; at < bytes; at += 32) {
    const rotation = rotations + ((at >> 7) << 5) + ((at >> 3) & 12);
    const cos = v128.load32_splat(rotation),
      sin = v128.load32_splat(rotation, 16);
    const re = v128.load(bins + at),
      im = v128.load(bins + at, 16);
    v128.store(lanes + at, inline.always(productRe(re, im, cos, sin)));
    v128.store(lanes + bytes - 16 - at, f32x4.neg(inline.always(productIm(re, im, cos, sin))));
  }
  for (let at: usize = 0; at < bytes; at += 64) inline.always(transpose(lanes + at, 16, to + (at >> 2), step));
}
