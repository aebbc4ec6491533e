// Requantisation and reordering (2.4.3.4.7.1 and 2.4.3.4.8). Every line of a band is multiplied by 2^(q/4), where
//
//   q = global_gain − 210 − 8·subblock_gain − 2·(1 + scalefac_scale)·(scalefactor + preflag·pretab).
import { mul } from '../../../../dsp/kernels/shared/simd';
import { bandAt, LONG_WINDOW, Shape, wholeBandsTo } from './bands';
import { VALUES } from './huffman';
import { Granule } from './side-info';
import { SPECTRUM_BYTES } from './state';
import { splatAt } from './vectors';

/** Beyond what the fields can add up to: −210 − 56 − 124, and 6 less for mixing, to 45. */
const LEAST_EXPONENT = -400;
const MOST_EXPONENT = 48;
const GAINS = memory.data((MOST_EXPONENT - LEAST_EXPONENT) * 4, 4);

for (let exponent = LEAST_EXPONENT; exponent < MOST_EXPONENT; exponent++) {
  const fraction = Math.sqrt(Math.sqrt(NativeMath.scalbn(1, exponent & 3)));
  store<f32>(gainAddress(exponent), <f32>NativeMath.scalbn(fraction, exponent >> 2));
}

/** The address of the float 2^(exponent/4). */
export function gainAddress(exponent: i32): usize {
  return GAINS + (exponent - LEAST_EXPONENT) * 4;
}

/**
 * Scales the first `count` of `VALUES` into a spectrum, by `extraExponent` more than the granule says. Gives the line from
 * which the spectrum is zero. It may write a vector past the end of the spectrum.
 */
export function requantize(
  granule: Granule,
  scalefactors: usize,
  count: i32,
  extraExponent: i32,
  spectrum: usize,
): i32 {
  const bands = granule.bands;
  const exponent = granule.globalGain - 210 + extraExponent;
  const shift = 1 + granule.scalefacScale;
  const preemphasisMask = granule.hasPreemphasis ? -1 : 0;
  const countBytes = <usize>count * 4;

  let index = 0;
  let at: usize = 0;
  for (; at < countBytes && bandAt(bands, index).window == LONG_WINDOW; index++) {
    const band = bandAt(bands, index);
    const scalefactor = <i32>load<u8>(scalefactors + index) + (band.preemphasis & preemphasisMask);
    const gain = splatAt(gainAddress(exponent - (scalefactor << shift)));
    const end = min(at + <usize>band.width * 4, countBytes);
    // A vector may run two lines into the next band, which writes them again.
    do v128.store(spectrum + at, mul(v128.load(at, VALUES), gain));
    while ((at += 16) < end);
    at = end;
  }
  memory.fill(spectrum + at, 0, SPECTRUM_BYTES - at);
  if (granule.shape == Shape.Long) return count;

  for (; at < countBytes; index++) {
    const band = bandAt(bands, index);
    const subblockGain = (granule.subblockGains >> (6 - 3 * band.window)) & 7;
    const gain = load<f32>(gainAddress(exponent - 8 * subblockGain - ((<i32>load<u8>(scalefactors + index)) << shift)));
    const end = min(at + <usize>band.width * 4, countBytes);
    for (let output = spectrum + <usize>band.line * 4; at < end; at += 8, output += 24) {
      store<f32>(output, load<f32>(at, VALUES) * gain);
      store<f32>(output, load<f32>(at + 4, VALUES) * gain, 12);
    }
  }
  return wholeBandsTo(bands, count);
}
