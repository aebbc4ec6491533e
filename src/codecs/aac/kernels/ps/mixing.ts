// Left and right from the mono signal s and the decorrelated one d (ISO/IEC 14496-3, 8.6.4.6):
// l = h11 s + h21 d, and r = h12 s + h22 d. Within an envelope the matrix moves in a straight line.
import { add, mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';
import { productIm, productRe } from '../common/vectors';
import { BANDS, IM, OTHER_BANDS, ROW } from '../sbr/rows';
import { gatherBands } from './decorrelation';
import { FIRST_SUB_BAND, Resolution, STEREO_BANDS } from './resolution';

const MATRIX_BYTES = 8 * STEREO_BANDS * 4;
/**
 * The matrices before and at the end of an envelope, which the caller fills. Each is eight arrays of stereo bands: the
 * real parts of h11, h12, h21 and h22, then their imaginary parts.
 */
export const MATRICES = memory.data(2 * MATRIX_BYTES, 16);
/** For four columns, each of the eight at the start, and its step. */
const RAMPS = memory.data(8 * 32, 16);

function entry(index: usize, steps: v128): v128 {
  return multiplyAdd(v128.load(RAMPS + index * 32), v128.load(RAMPS + index * 32, 16), steps);
}

/** Mixes slots `from` to `to` in place: left into `BANDS`, and right into `OTHER_BANDS`. */
export function mixStereo(resolution: Resolution, from: i32, to: i32, hasPhases: bool): void {
  const share = f32x4.splat(<f32>1 / <f32>(to - from));
  for (let column: usize = 0; column < (<usize>(FIRST_SUB_BAND + 4 * resolution.groups)) << 2; column += 16) {
    const bands = changetype<usize>(resolution.stereoBands) + column;
    for (let index = 0, entries = hasPhases ? 8 : 4; index < entries; index++) {
      const sign = index < 4 ? f32x4.splat(1) : v128.load(changetype<usize>(resolution.directions) + column);
      const values = MATRICES + index * STEREO_BANDS * 4;
      const start = mul(inline.always(gatherBands(values, bands)), sign);
      const end = mul(inline.always(gatherBands(values + MATRIX_BYTES, bands)), sign);
      v128.store(RAMPS + index * 32, start);
      v128.store(RAMPS + index * 32, mul(sub(end, start), share), 16);
    }
    let steps = f32x4.splat(1);
    for (let at = column + from * ROW; at < <usize>(to * ROW); at += ROW, steps = add(steps, f32x4.splat(1))) {
      const monoRe = v128.load(BANDS + at),
        monoIm = v128.load(BANDS + at, IM);
      const otherRe = v128.load(OTHER_BANDS + at),
        otherIm = v128.load(OTHER_BANDS + at, IM);
      for (let side: usize = 0; side < 2; side++) {
        const monoGain = inline.always(entry(side, steps));
        const otherGain = inline.always(entry(side + 2, steps));
        let re: v128, im: v128;
        if (hasPhases) {
          const monoTurn = inline.always(entry(side + 4, steps));
          const otherTurn = inline.always(entry(side + 6, steps));
          re = add(productRe(monoRe, monoIm, monoGain, monoTurn), productRe(otherRe, otherIm, otherGain, otherTurn));
          im = add(productIm(monoRe, monoIm, monoGain, monoTurn), productIm(otherRe, otherIm, otherGain, otherTurn));
        } else {
          re = multiplyAdd(mul(monoRe, monoGain), otherRe, otherGain);
          im = multiplyAdd(mul(monoIm, monoGain), otherIm, otherGain);
        }
        const output = (side ? OTHER_BANDS : BANDS) + at;
        v128.store(output, re);
        v128.store(output, im, IM);
      }
    }
  }
}
