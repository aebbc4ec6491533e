// The MDCT and its windows (ISO/IEC 14496-3, 4.6.11). The inverse transform of N coefficients is 2N samples, which are
// their DCT-IV u, unfolded: the upper half of u, all of u backwards and negated, and its lower half negated.
import { mul, multiplyAdd, reverse, sub } from '../../../../dsp/kernels/shared/simd';
import { Floats } from '../common/arrays';
import { Dct, dctOfFour, dctOfOne } from '../common/dct';
import { addScaled } from '../common/vectors';
import { Channel, EIGHT_SHORT, LONG_START, LONG_STOP } from './channel';
import { format } from './format';

/** The tables for one size, which core-coder/filterbank.ts makes. Each window is a rising half: the sine one, then the other. */
@unmanaged
export class Filterbank {
  long: Dct;
  short: Dct;
  longWindows: usize;
  /** Zeros, a short window's half, then ones: the side of a long window that meets short ones. */
  steepWindows: usize;
  shortWindows: usize;
}

const FOLDED = memory.data(4096, 64);

function longHalf(filterbank: Filterbank, isSteep: bool, shape: i32): usize {
  return (isSteep ? filterbank.steepWindows : filterbank.longWindows) + shape * (filterbank.long.size << 2);
}

/** Unfolds `bytes` of DCT output, and adds it, windowed, to twice as many at `to`. */
function addUnfolded(folded: usize, bytes: usize, rising: usize, falling: usize, to: usize, gain: f32): void {
  const factor = f32x4.splat(gain);
  const half = bytes >> 1;
  for (let at: usize = 0, mirror = bytes - 16; at < half; at += 16, mirror -= 16) {
    const early = mul(v128.load(folded + half + at), factor);
    v128.store(to + at, multiplyAdd(v128.load(to + at), early, v128.load(rising + at)));
    v128.store(to + mirror, sub(v128.load(to + mirror), mul(reverse(early), v128.load(rising + mirror))));
    const late = mul(v128.load(folded + half - 16 - at), factor);
    const next = to + bytes;
    v128.store(next + at, sub(v128.load(next + at), reverse(mul(late, v128.load(falling + mirror)))));
    v128.store(next + mirror, sub(v128.load(next + mirror), mul(late, reverse(v128.load(falling + at)))));
  }
}

/** Transforms as many of a long window's coefficients as `dct` takes. */
export function addLongBlock(dct: Dct, channel: Channel, rising: usize, falling: usize, overlap: usize): void {
  dctOfOne(dct, channel.spectrum, FOLDED);
  addUnfolded(FOLDED, dct.size << 2, rising, falling, overlap, <f32>1 / <f32>format.length);
}

/** Adds the channel's block to the two blocks of samples at `overlap`. */
export function synthesise(filterbank: Filterbank, channel: Channel, overlap: usize): void {
  const sequence = channel.sequence;
  if (sequence != EIGHT_SHORT) {
    const rising = longHalf(filterbank, sequence == LONG_STOP, channel.previousShape);
    const falling = longHalf(filterbank, sequence == LONG_START, channel.shape);
    addLongBlock(filterbank.long, channel, rising, falling, overlap);
    return;
  }
  const step = (<usize>format.length) >> 1;
  const bytes = (<usize>filterbank.short.size) << 2;
  dctOfFour(filterbank.short, channel.spectrum, FOLDED, step);
  dctOfFour(filterbank.short, channel.spectrum + 4 * step, FOLDED + 4 * step, step);
  const own = filterbank.shortWindows + channel.shape * bytes;
  // The eight windows lie in the middle of the long one.
  overlap += (bytes * 7) >> 1;
  for (let window: usize = 0; window < 8; window++, overlap += bytes) {
    const rising = window == 0 ? filterbank.shortWindows + channel.previousShape * bytes : own;
    addUnfolded(FOLDED + window * step, bytes, rising, own, overlap, <f32>8 / <f32>format.length);
  }
}

/** Moves the `count` finished samples of `overlap` to `output`, and makes room for the next block. */
export function finishBlock(overlap: usize, output: usize, count: i32): void {
  const bytes = (<usize>count) << 2;
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(output + at, v128.load(overlap + at));
    v128.store(overlap + at, v128.load(overlap + bytes + at));
    v128.store(overlap + bytes + at, f32x4.splat(0));
  }
}

/** The forward transform of two blocks of samples, with the channel's long window. */
export function analyse(filterbank: Filterbank, channel: Channel, samples: Floats, spectrum: usize): void {
  const rising = changetype<Floats>(longHalf(filterbank, channel.sequence == LONG_STOP, channel.previousShape));
  const falling = changetype<Floats>(longHalf(filterbank, channel.sequence == LONG_START, channel.shape));
  const folded = changetype<Floats>(FOLDED);
  const size = filterbank.long.size;
  const half = size >> 1;
  for (let n = 0, mirror = size - 1; n < half; n++, mirror--) {
    folded[half + n] = 2 * (samples[n] * rising[n] - samples[mirror] * rising[mirror]);
    folded[half - 1 - n] = -2 * (samples[size + n] * falling[mirror] + samples[size + mirror] * falling[n]);
  }
  dctOfOne(filterbank.long, FOLDED, spectrum);
}

/** What `windowsOf` gives for a long window with the Kaiser-Bessel-derived shape on both sides. */
export const SOFT_LONG_WINDOWS = 3;

/** Equal for two channels whose spectra can be added and transformed as one. */
export function windowsOf(channel: Channel): i32 {
  return (channel.sequence << 2) | (channel.previousShape << 1) | channel.shape;
}

/** Adds one channel's spectrum to another's. */
export function addSpectrum(from: Channel, to: Channel): void {
  addScaled(from.spectrum, to.spectrum, format.length, 1);
}
