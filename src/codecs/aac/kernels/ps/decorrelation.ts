// Makes a second signal that sounds like the first and is not correlated with it (ISO/IEC 14496-3, 8.6.4.5): by an
// all-pass filter in the low bands and by delays above, turned down after transients so that they do not echo.
import { mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';
import { productIm, productRe } from '../common/vectors';
import { BANDS, IM, MAX_SLOTS, OTHER_BANDS, ROW, STEREO_PAST } from '../sbr/rows';
import { splitSubBands } from './hybrid';
import { FIRST_SUB_BAND, Resolution, STEREO_BANDS } from './resolution';

// Where each treatment starts. The first two span whole vectors.
const FIRST_FILTERED = 3;
const FIRST_LONG_DELAY = 23;
const FIRST_SHORT_DELAY = 35;
const LINK_GAINS = memory.data<f32>([0.65143905753106, 0.56471812200776, 0.48954165955695]);
const PEAK_DECAY: f32 = 0.76592833836465;
/** Far below hearing. What decays is cut off here, before it gets to the slow subnormal numbers. */
const NEGLIGIBLE: f32 = 1e-12;

// The parts of the state, after the rows before the frame.
const STEREO_ROW = STEREO_BANDS * 4;
const PEAKS = STEREO_PAST * ROW;
const LINKS = PEAKS + 3 * STEREO_ROW;
/** The three links delay by 3, 4 and 5 slots. */
const LINK_BYTES = 5 * 32;
const FILTER_BYTES = 3 * LINK_BYTES;
export const STEREO_BYTES = LINKS + ((FIRST_LONG_DELAY - FIRST_FILTERED + 32) >> 2) * FILTER_BYTES;

/** For each slot, the stereo bands' powers, and then in their place the gains. */
const DUCKING = memory.data(MAX_SLOTS * STEREO_ROW, 16);
const LINE = memory.data(LINK_BYTES + MAX_SLOTS * 32, 16);

function findDucking(resolution: Resolution, state: usize, slots: i32): void {
  memory.fill(DUCKING, 0, MAX_SLOTS * STEREO_ROW);
  for (let column = resolution.splitBands; column < FIRST_SUB_BAND + 4 * resolution.groups; column++) {
    let to = DUCKING + (resolution.stereoBands[column] << 2);
    for (let at = BANDS + (column << 2), end = at + slots * ROW; at < end; at += ROW, to += STEREO_ROW) {
      const re = load<f32>(at),
        im = load<f32>(at, IM);
      store<f32>(to, load<f32>(to) + (re * re + im * im));
    }
  }
  const weight = f32x4.splat(0.25);
  for (let row = DUCKING, end = row + slots * STEREO_ROW; row < end; row += STEREO_ROW) {
    for (let at: usize = 0; at < <usize>STEREO_ROW; at += 16) {
      const kept = state + PEAKS + at;
      const power = v128.load(row + at);
      const peak = f32x4.pmax(mul(v128.load(kept), f32x4.splat(PEAK_DECAY)), power);
      let mean = v128.load(kept, STEREO_ROW),
        excess = v128.load(kept, 2 * STEREO_ROW);
      mean = multiplyAdd(mean, weight, sub(power, mean));
      excess = multiplyAdd(excess, weight, sub(sub(peak, power), excess));
      v128.store(kept, peak);
      v128.store(kept, mean, STEREO_ROW);
      v128.store(kept, excess, 2 * STEREO_ROW);
      excess = mul(excess, f32x4.splat(1.5));
      v128.store(row + at, v128.bitselect(f32x4.div(mean, excess), f32x4.splat(1), f32x4.gt(excess, mean)));
    }
  }
}

/** The values of four columns, from an array of stereo bands. `bands` is the address of the columns' indices. */
export function gatherBands(values: usize, bands: usize): v128 {
  let vector = v128.load32_zero(values + (load<i32>(bands) << 2));
  vector = v128.load32_lane(values + (load<i32>(bands, 4) << 2), vector, 1);
  vector = v128.load32_lane(values + (load<i32>(bands, 8) << 2), vector, 2);
  return v128.load32_lane(values + (load<i32>(bands, 12) << 2), vector, 3);
}

/** Writes four columns of the second signal: those of `rows`, ducked. */
function duck(resolution: Resolution, rows: usize, column: i32, slots: i32): void {
  const bands = changetype<usize>(resolution.stereoBands) + (column << 2);
  for (let slot = 0, at = (<usize>column) << 2; slot < slots; slot++, at += ROW) {
    const gain = inline.always(gatherBands(DUCKING + slot * STEREO_ROW, bands));
    v128.store(OTHER_BANDS + at, mul(v128.load(rows + at), gain));
    v128.store(OTHER_BANDS + at, mul(v128.load(rows + at, IM), gain), IM);
  }
}

/** z⁻² φ Π (Q z⁻ᵈ - g) / (1 - g Q z⁻ᵈ), over three links, for four columns. */
function filter(resolution: Resolution, state: usize, column: i32, slots: i32): void {
  const factors = resolution.allPass + (column << 2);
  const first = (<usize>column) << 2;
  const end = first + slots * ROW;
  let cos = v128.load(factors),
    sin = v128.load(factors, IM);
  for (let at = first; at < end; at += ROW) {
    const re = v128.load(BANDS - 2 * ROW + at),
      im = v128.load(BANDS - 2 * ROW + at, IM);
    v128.store(OTHER_BANDS + at, inline.always(productRe(re, im, cos, sin)));
    v128.store(OTHER_BANDS + at, inline.always(productIm(re, im, cos, sin)), IM);
  }
  for (let link = 0; link < 3; link++, state += LINK_BYTES) {
    const gain = mul(v128.load(factors, 4 * ROW), v128.load32_splat(LINK_GAINS + (link << 2)));
    cos = v128.load(factors + link * ROW, ROW);
    sin = v128.load(factors + link * ROW, ROW + IM);
    for (let at: usize = 0; at < <usize>LINK_BYTES; at += 16) v128.store(LINE + at, v128.load(state + at));
    let line = LINE + LINK_BYTES;
    for (let at = first; at < end; at += ROW, line += 32) {
      const delayed = line - ((3 + link) << 5);
      const oldRe = v128.load(delayed),
        oldIm = v128.load(delayed, 16);
      const inRe = v128.load(OTHER_BANDS + at),
        inIm = v128.load(OTHER_BANDS + at, IM);
      const re = sub(inline.always(productRe(oldRe, oldIm, cos, sin)), mul(gain, inRe));
      const im = sub(inline.always(productIm(oldRe, oldIm, cos, sin)), mul(gain, inIm));
      v128.store(line, multiplyAdd(inRe, gain, re));
      v128.store(line, multiplyAdd(inIm, gain, im), 16);
      v128.store(OTHER_BANDS + at, re);
      v128.store(OTHER_BANDS + at, im, IM);
    }
    for (let at: usize = 0; at < <usize>LINK_BYTES; at += 16) v128.store(state + at, v128.load(line - LINK_BYTES + at));
  }
  duck(resolution, OTHER_BANDS, column, slots);
}

/** Adds the sub-bands to `BANDS`, and fills `OTHER_BANDS`. With a new resolution, the filters start afresh. */
export function decorrelate(resolution: Resolution, state: usize, slots: i32, isNewResolution: bool): void {
  const past = BANDS - STEREO_PAST * ROW;
  memory.copy(past, state, STEREO_PAST * ROW);
  splitSubBands(resolution, slots);
  if (isNewResolution) {
    memory.fill(past, 0, STEREO_PAST * ROW);
    memory.fill(state, 0, STEREO_BYTES);
  }
  memory.copy(state, past + slots * ROW, STEREO_PAST * ROW);
  findDucking(resolution, state, slots);

  for (let column = FIRST_LONG_DELAY; column < FIRST_SUB_BAND; column += 4) {
    duck(resolution, column < FIRST_SHORT_DELAY ? past : BANDS - ROW, column, slots);
  }
  let links = state + LINKS;
  for (let column = FIRST_FILTERED; column < FIRST_LONG_DELAY; column += 4, links += FILTER_BYTES) {
    filter(resolution, links, column, slots);
  }
  for (let group = 0; group < resolution.groups; group++, links += FILTER_BYTES) {
    filter(resolution, links, FIRST_SUB_BAND + 4 * group, slots);
  }
  for (let at = state + PEAKS; at < links; at += 16) {
    const values = v128.load(at);
    v128.store(at, v128.and(values, f32x4.gt(f32x4.abs(values), f32x4.splat(NEGLIGIBLE))));
  }
}
