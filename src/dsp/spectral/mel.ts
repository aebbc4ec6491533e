import { checkNumber, invalidArgument } from '../../common/arguments.js';
import { RecentCache } from '../cache.js';
import { type Bands, bandsOf } from './bands.js';

/** The values of {@link MelFilters.melScale}. */
export const MEL_SCALES = ['tensorflow', 'htk', 'slaney'] as const;
/** The values of {@link MelFilters.melNorm}. */
export const MEL_NORMS = ['none', 'slaney'] as const;
/** The most mel bands. */
export const MAX_MELS = 4096;

/** A bank of triangular filters. */
export interface MelFilters {
  /** Number of bands. */
  mels: number;
  /** Where the lowest band starts, in Hz. */
  fmin: number;
  /** Where the highest band ends, in Hz. */
  fmax: number;
  /** `'tensorflow'` is HTK's scale with triangles that are straight in mels; the others' are straight in Hz. */
  melScale: (typeof MEL_SCALES)[number];
  /** `'none'` gives each triangle a height of 1, and `'slaney'` an area of 1. */
  melNorm: (typeof MEL_NORMS)[number];
}

/** Slaney's scale is linear up to 1 kHz, which is 15 mels, and then rises 27 mels for each factor of 6.4. */
const SLANEY = {
  toMel: (hz: number) => (hz < 1000 ? hz * 0.015 : 15 + (27 * Math.log(hz / 1000)) / Math.log(6.4)),
  toHz: (mel: number) => (mel < 15 ? mel / 0.015 : 1000 * 6.4 ** ((mel - 15) / 27)),
};
const HTK = {
  toMel: (hz: number) => 1127 * Math.log1p(hz / 700),
  toHz: (mel: number) => 700 * Math.expm1(mel / 1127),
};

/** Throws unless 0 ≤ fmin < fmax ≤ the Nyquist frequency. */
export function checkMelRange(rate: number, fmin: number, fmax: number): void {
  if (checkNumber('fmax', fmax, 0) > rate / 2) {
    throw invalidArgument('fmax', `at most the Nyquist frequency, ${rate / 2} Hz`, fmax);
  }
  if (checkNumber('fmin', fmin, 0) >= fmax) throw invalidArgument('fmin', `below fmax, ${fmax} Hz`, fmin);
}

const banks = new RecentCache<Bands>(8);

/** The filters over the bins of an FFT of size `nfft`. */
export function melBands(rate: number, nfft: number, { mels, fmin, fmax, melScale, melNorm }: MelFilters): Bands {
  return banks.get(`${rate} ${nfft} ${mels} ${fmin} ${fmax} ${melScale} ${melNorm}`, () => {
    const { toMel, toHz } = melScale === 'slaney' ? SLANEY : HTK;
    const spacing = (toMel(fmax) - toMel(fmin)) / (mels + 1);
    const edgesHz = Array.from({ length: mels + 2 }, (_, i) => toHz(toMel(fmin) + i * spacing));
    const bins = (nfft >> 1) + 1;
    // TensorFlow puts the last bin at the Nyquist frequency even when nfft is odd.
    const binHz = rate / (melScale === 'tensorflow' ? Math.max(1, (bins - 1) * 2) : nfft);
    const warp = melScale === 'tensorflow' ? toMel : (hz: number) => hz;
    const edges = edgesHz.map(warp);
    const positions = Float64Array.from({ length: bins }, (_, bin) => warp(bin * binHz));
    return bandsOf(bins, mels, (bin, band) => {
      if (positions[bin] <= edges[band] || positions[bin] >= edges[band + 2]) return 0;
      const rising = (positions[bin] - edges[band]) / (edges[band + 1] - edges[band]);
      const falling = (edges[band + 2] - positions[bin]) / (edges[band + 2] - edges[band + 1]);
      return Math.min(rising, falling) * (melNorm === 'slaney' ? 2 / (edgesHz[band + 2] - edgesHz[band]) : 1);
    });
  });
}

/** The first `count` terms of the orthonormal DCT-II, with the first of them multiplied by `firstGain`. */
export function cosineBands(mels: number, count: number, firstGain: number): Bands {
  return banks.get(`dct ${mels} ${count} ${firstGain}`, () =>
    bandsOf(mels, count, (mel, term) => {
      const gain = term === 0 ? firstGain : Math.SQRT2;
      return (gain * Math.cos((Math.PI * term * (mel + 0.5)) / mels)) / Math.sqrt(mels);
    }),
  );
}
