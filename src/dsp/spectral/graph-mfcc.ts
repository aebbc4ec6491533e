import { multiplyByBands } from './bands.js';
import { cosineBands, melBands, type MelFilters } from './mel.js';

const LEAST_BAND = 1e-12;

/** TensorFlow's `Mfcc` op: `count` coefficients for each row of `bins` squared magnitudes. */
export function graphMfcc(
  powers: Float32Array,
  bins: number,
  rate: number,
  range: Pick<MelFilters, 'mels' | 'fmin' | 'fmax'>,
  count: number,
): Float32Array<ArrayBuffer> {
  const nfft = (bins - 1) * 2;
  // The op starts after the bin nearest to fmin, which may lie inside the lowest triangle.
  const firstBin = Math.floor(1.5 + range.fmin / (rate / nfft));
  const magnitudes = new Float32Array(powers.length);
  for (let row = 0; row < powers.length; row += bins) {
    for (let i = row + firstBin; i < row + bins; i++) magnitudes[i] = Math.sqrt(powers[i]);
  }
  const filters = melBands(rate, nfft, { ...range, melScale: 'tensorflow', melNorm: 'none' });
  const logs = multiplyByBands(magnitudes, filters).map((band) => Math.log(Math.max(band, LEAST_BAND)));
  return multiplyByBands(logs, cosineBands(range.mels, count, Math.SQRT2));
}
