// Joint stereo (2.4.3.4.9, and ISO/IEC 13818-3, 2.4.3.2).
import { add, sub } from '../../../../dsp/kernels/shared/simd';
import { Band, bandAt, LONG_WINDOW, Shape } from './bands';
import { gainAddress } from './requantize';
import { scalefactorsOf, scalefactorWidth } from './scalefactors';
import { frame, Granule } from './side-info';

/** MS stereo is L = (M + S)/√2 and R = (M − S)/√2. Requantisation does the division, with this exponent of 2^(1/4). */
export const MID_SIDE_EXPONENT = -2;

/** MPEG-1 pans to seven positions. The left channel's share is r/(1 + r) with r = tan(position·π/12). */
const POSITIONS = 7;
const LEFT_SHARES = memory.data(POSITIONS * 4, 4);

for (let position = 0; position < POSITIONS; position++) {
  const angle = (position * Math.PI) / 12;
  store<f32>(LEFT_SHARES + position * 4, <f32>(Math.sin(angle) / (Math.sin(angle) + Math.cos(angle))));
}

/** Turns the first `lines` of mid and side into left and right. */
export function undoMidSide(left: usize, right: usize, lines: i32): void {
  for (let at: usize = 0; at < <usize>lines * 4; at += 16) {
    const mid = v128.load(left + at);
    const side = v128.load(right + at);
    v128.store(left + at, add(mid, side));
    v128.store(right + at, sub(mid, side));
  }
}

function lineAddress(band: Band, index: i32): usize {
  return (<i32>band.line + (band.window == LONG_WINDOW ? index : index * 3)) * 4;
}

function isSilent(band: Band, spectrum: usize): bool {
  for (let index = 0; index < <i32>band.width; index++)
    if (load<f32>(spectrum + lineAddress(band, index)) != 0) return false;
  return true;
}

/** Makes left and right from shares of the first coded channel, and the second, which is zero in a panned band. */
function matrixBand(band: Band, left: usize, right: usize, leftShare: f32, rightShare: f32): void {
  for (let index = 0; index < <i32>band.width; index++) {
    const at = lineAddress(band, index);
    const mid = load<f32>(left + at);
    const side = load<f32>(right + at);
    store<f32>(left + at, mid * leftShare + side);
    store<f32>(right + at, mid * rightShare - side);
  }
}

/** Pans a band to the position that the right channel has for a scalefactor. Returns false for the value that means none. */
function panBand(granule: Granule, band: Band, scalefactorIndex: i32, left: usize, right: usize): bool {
  const position = <i32>load<u8>(scalefactorsOf(1) + scalefactorIndex);
  let leftShare: f32 = 1;
  let rightShare: f32 = 1;
  if (frame.isLsf) {
    // A position of no bits is the centre.
    if (position > 0 && position == (1 << scalefactorWidth(scalefactorIndex)) - 1) return false;
    // Odd positions turn the left channel down, and even ones the right, in steps that `intensity_scale` doubles.
    const share = load<f32>(gainAddress(-(((position + 1) >> 1) << (granule.scalefacCompress & 1))));
    if (position & 1) leftShare = share;
    else rightShare = share;
  } else {
    if (position >= POSITIONS) return false;
    leftShare = load<f32>(LEFT_SHARES + position * 4);
    rightShare = load<f32>(LEFT_SHARES + (POSITIONS - 1 - position) * 4);
  }
  const gain = load<f32>(gainAddress(frame.hasMidSide ? -MID_SIDE_EXPONENT : 0));
  matrixBand(band, left, right, leftShare * gain, rightShare * gain);
  return true;
}

/**
 * Intensity stereo applies, in each window, to the bands above the last one in which the right channel has a line. The
 * other bands are in MS stereo, if the frame has that too. `granule` is the right channel's.
 */
export function undoIntensity(granule: Granule, left: usize, right: usize): void {
  const windows = granule.shape == Shape.Long ? 1 : 3;
  let count = 0;
  while (bandAt(granule.bands, count).width > 0) count++;
  let soundingWindows = 0;
  for (let index = count - 1; index >= 0; index--) {
    const band = bandAt(granule.bands, index);
    const windowMask = band.window == LONG_WINDOW ? 7 : 1 << band.window;
    if (!isSilent(band, right)) soundingWindows |= windowMask;
    // The highest band has no scalefactor, and takes the position of the one below it.
    const scalefactorIndex = index < count - windows ? index : index - windows;
    const isPanned = (soundingWindows & windowMask) == 0 && panBand(granule, band, scalefactorIndex, left, right);
    if (!isPanned && frame.hasMidSide) matrixBand(band, left, right, 1, 1);
  }
}
