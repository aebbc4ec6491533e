import type { BitReader } from '../../../common/bit-reader.js';

/** An `sbr_header` (ISO/IEC 14496-3, 4.4.2.8). Encoders repeat it a few times a second. */
export interface SbrHeader {
  /** Whether envelopes have steps of 3 dB, and not 1.5 dB. */
  isCoarse: boolean;
  /** What decides the frequency bands. A change in it resets the decoder. */
  spectrum: {
    start: number;
    stop: number;
    crossover: number;
    scale: number;
    isAltered: boolean;
    noiseBandsPerOctave: number;
  };
  /** The index of the limiter's bands an octave, and that of its largest gain. */
  limiterBands: number;
  limiterGain: number;
  /** Whether each QMF band gets a gain of its own, and not that of its envelope band. */
  interpolates: boolean;
  smooths: boolean;
}

/** What the two optional parts are when they are left out. */
const USUAL_SPECTRUM = 0b10_1_10;
const USUAL_ADJUSTMENT = 0b10_10_1_1;

export function readHeader(bits: BitReader): SbrHeader {
  const [isCoarse, start, stop, crossover, , hasSpectrum, hasAdjustment] = [1, 4, 4, 3, 2, 1, 1].map((width) =>
    bits.read(width),
  );
  const spectrum = hasSpectrum ? bits.read(5) : USUAL_SPECTRUM;
  const adjustment = hasAdjustment ? bits.read(6) : USUAL_ADJUSTMENT;
  return {
    isCoarse: isCoarse === 1,
    spectrum: {
      start,
      stop,
      crossover,
      scale: spectrum >> 3,
      isAltered: (spectrum & 4) !== 0,
      noiseBandsPerOctave: spectrum & 3,
    },
    limiterBands: adjustment >> 4,
    limiterGain: (adjustment >> 2) & 3,
    interpolates: (adjustment & 2) !== 0,
    smooths: (adjustment & 1) === 0,
  };
}
