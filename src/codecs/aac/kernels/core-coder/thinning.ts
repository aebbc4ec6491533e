// Synthesis at a half or a quarter of the rate, for a result that needs only the lower part of the band.
//
// The inverse MDCT of the lowest coefficients alone gives the samples that lie between every `step` of the full rate's.
// That is exact but for the window's two ends, which spread each coefficient over all frequencies. The long
// Kaiser-Bessel-derived window ends so softly that this can be bounded and is mostly negligible. Other blocks take the
// full transform and a low-pass filter. Both ways are linear, so each has an overlap of its own and their results add.
import { add, multiplyAdd, sub, sumLanes } from '../../../../dsp/kernels/shared/simd';
import { Dct } from '../common/dct';
import { Channel } from './channel';
import { addLongBlock, Filterbank, finishBlock, SOFT_LONG_WINDOWS, synthesise, windowsOf } from './filterbank';

/** The tables for one step, which core-coder/thinning.ts makes. */
@unmanaged
export class Thinning {
  dct: Dct;
  window: usize;
  /** For each coefficient, the error that a unit of it may cause, as a share of the error allowed. */
  errors: usize;
  /** The samples that the filter reaches on each side, and its taps. */
  reach: i32;
  taps: usize;
  /** `AMENDED` rows of `reach` weights. See `finishThinned`. */
  amendments: usize;
}

const LENGTH = 1024;
const MAX_REACH = 64;
const AMENDED = 32;

// The parts of the state. First comes the number of blocks for which the full rate's overlap may still matter.
const BEFORE = 16;
const AHEAD = BEFORE + MAX_REACH * 4;
const THIN_OVERLAP = AHEAD + MAX_REACH * 4;
export const THINNING_BYTES = THIN_OVERLAP + LENGTH * 4;

const LINE = memory.data((LENGTH + 2 * MAX_REACH) * 4, 64);

/** Adds the channel's block to the thin overlap in `state`, or else to the full rate's at `overlap`. */
export function synthesiseThinned(
  thinning: Thinning,
  filterbank: Filterbank,
  channel: Channel,
  overlap: usize,
  state: usize,
): void {
  if (windowsOf(channel) == SOFT_LONG_WINDOWS && errorBound(channel.spectrum, thinning.errors) < 1) {
    addLongBlock(thinning.dct, channel, thinning.window, thinning.window, state + THIN_OVERLAP);
  } else {
    synthesise(filterbank, channel, overlap);
    store<i32>(state, 3);
  }
}

function errorBound(spectrum: usize, errors: usize): f32 {
  let low = f32x4.splat(0),
    high = low;
  for (const end = spectrum + LENGTH * 4; spectrum < end; spectrum += 32, errors += 32) {
    low = multiplyAdd(low, f32x4.abs(v128.load(spectrum)), v128.load(errors));
    high = multiplyAdd(high, f32x4.abs(v128.load(spectrum, 16)), v128.load(errors, 16));
  }
  return sumLanes(add(low, high));
}

/** Adds to four outputs the products of `bytes` of `common` with four rows, `step` bytes apart. */
function addFourProducts(common: usize, rows: usize, step: usize, bytes: usize, output: usize): void {
  let a = f32x4.splat(0);
  let b = a,
    c = a,
    d = a;
  for (const end = common + bytes; common < end; common += 16, rows += 16) {
    const factor = v128.load(common);
    a = multiplyAdd(a, factor, v128.load(rows));
    b = multiplyAdd(b, factor, v128.load(rows + step));
    c = multiplyAdd(c, factor, v128.load(rows + 2 * step));
    d = multiplyAdd(d, factor, v128.load(rows + 3 * step));
  }
  v128.store(output, add(v128.load(output), inline.always(addPairs(addPairs(a, b), addPairs(c, d)))));
}

/** The sums of neighbouring lanes, of `a` and then of `b`. */
function addPairs(a: v128, b: v128): v128 {
  return add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

/**
 * Gives a block of thinned samples. At the block's end the filter looks ahead into an overlap that still lacks the next
 * block. What it missed is known one call later, and is made up for in the first `AMENDED` samples of that call.
 */
export function finishThinned(thinning: Thinning, overlap: usize, state: usize, output: usize): void {
  const count = thinning.dct.size;
  finishBlock(state + THIN_OVERLAP, output, count);
  if (load<i32>(state) == 0) return;
  store<i32>(state, load<i32>(state) - 1);

  const reach = (<usize>thinning.reach) << 2;
  const step = (<usize>(LENGTH / count)) << 2;
  const taps = thinning.taps;
  for (let at: usize = 0; at < reach; at += 16) {
    v128.store(LINE + at, sub(v128.load(overlap + at), v128.load(state + at, AHEAD)));
  }
  for (let at: usize = 0; at < <usize>AMENDED; at += 4) {
    addFourProducts(LINE, thinning.amendments + at * reach, reach, reach, output + at * 4);
  }
  memory.copy(LINE, state + BEFORE, reach);
  finishBlock(overlap, LINE + reach, LENGTH);
  memory.copy(LINE + reach + LENGTH * 4, overlap, reach);
  memory.copy(state + BEFORE, LINE + LENGTH * 4, reach);
  memory.copy(state + AHEAD, overlap, reach);
  for (let at: usize = 0; at < <usize>count; at += 4) {
    inline.always(addFourProducts(taps, LINE + at * step + (step >> 1), step, 2 * reach, output + at * 4));
  }
}
