import { RecentCache } from '../cache.js';

/** Half the filter's length, in samples of the lower rate. It sets the transition band: 0.9 to 1.1 of Nyquist. */
export const ZERO_CROSSINGS = 32;
/** The Kaiser window's shape, for about 98 dB of rejection. */
const KAISER_BETA = 9.8;
/** A bank that would be larger holds fewer phases and is interpolated. */
const MAX_EXACT_COEFFICIENTS = 2 ** 17;
/** Phases a sample of the lower rate in an interpolated bank, whose error is then below -106 dB. */
const INTERPOLATED_PHASES = 512;

/** A low-pass filter sampled at evenly spaced fractions of an input frame. */
export interface FilterBank {
  /** Coefficients in a row, a multiple of 8. */
  readonly taps: number;
  /** Row `p` gives the signal `p / phases` of a frame after tap `taps / 2 - 1`. */
  readonly phases: number;
  /** `phases + 1` rows. */
  readonly coefficients: Float32Array;
}

const banks = new RecentCache<FilterBank>(16);

/** The Kaiser-windowed sinc for `up` output frames to every `down` input frames. */
export function filterBank(up: number, down: number): FilterBank {
  return banks.get(`${up}/${down}`, () => design(up, down));
}

function design(up: number, down: number): FilterBank {
  const cutoff = Math.min(1, up / down);
  const half = Math.ceil(ZERO_CROSSINGS / cutoff / 4) * 4;
  const taps = half * 2;
  const phases = up * taps <= MAX_EXACT_COEFFICIENTS ? up : Math.ceil(INTERPOLATED_PHASES * cutoff);
  const coefficients = new Float32Array((phases + 1) * taps);
  const row = new Float64Array(taps);
  for (let phase = 0; phase * 2 <= phases; phase++) {
    let sum = 0;
    for (let tap = 0; tap < taps; tap++) {
      const distance = tap - (half - 1) - phase / phases;
      row[tap] = sinc(distance * cutoff) * besselI0(KAISER_BETA * Math.sqrt(1 - (distance / half) ** 2));
      sum += row[tap];
    }
    // Each row sums to 1, so a constant stays constant. The filter is symmetric: the later rows mirror the earlier.
    for (let tap = 0; tap < taps; tap++) {
      const at = phase * taps + tap;
      coefficients[at] = coefficients[coefficients.length - 1 - at] = row[tap] / sum;
    }
  }
  return { taps, phases, coefficients };
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-10; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}
