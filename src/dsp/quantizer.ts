import { checkChoice, checkInteger } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { scramble } from '../common/integers.js';
import type { Samples } from './samples.js';

/** Noise added before rounding: rectangular, triangular, or triangular with its power towards the top of the band. */
export type Dither = 'none' | 'rpdf' | 'tpdf' | 'tpdf-hf';
/** How far rounding noise is moved from where the ear is keenest. */
export type NoiseShaping = 'none' | 'error-feedback' | 'simple' | 'medium' | 'high';

/** How floats are rounded to integers. */
export interface DitherOptions {
  /** For integer formats. Default `'none'`, which rounds to the nearest value and so keeps integer input exact. */
  dither?: Dither;
  /** For integer formats. Default `'none'`. Below 32 kHz, `'medium'` and `'high'` act as `'error-feedback'`. */
  noiseShaping?: NoiseShaping;
  /** Seeds the dither, which is the same on every run. Default 0. */
  seed?: number;
}

/** The names in {@link DitherOptions}. */
export const DITHER_OPTIONS = ['dither', 'noiseShaping', 'seed'];

/** The noise is filtered by 1 - h[0]/z - h[1]/z² - …. */
const FEEDBACK: Record<NoiseShaping, readonly number[]> = {
  none: [],
  'error-feedback': [1],
  simple: [1, -0.5],
  // Lipshitz's five-tap E-weighted filter, and Wannamaker's nine-tap F-weighted one.
  medium: [2.033, -2.165, 1.959, -1.59, 0.6149],
  high: [2.412, -3.37, 3.937, -4.174, 3.353, -2.205, 1.281, -0.569, 0.0847],
};
/** The weighted filters are made for 44.1 kHz. Far below that they would push the noise into the audible band. */
const MIN_WEIGHTED_RATE = 32_000;
/** Adding and subtracting this rounds to the nearest integer, ties to even. */
const ROUNDER = 1.5 * 2 ** 52;

/** Rounds interleaved samples to a number of bits. The result does not depend on how the input is split into blocks. */
export class Quantizer {
  /** Samples so far that were beyond the range and were clipped. */
  clipped = 0;
  private readonly dither: Dither;
  private readonly shaping: NoiseShaping;
  private state: number;
  /** For each channel, the latest rounding errors, newest first. */
  private errors = new Float64Array(0);
  private lastNoise = new Float64Array(0);

  /** Checks the options. Without `bitDepth`, floats stay as they are. */
  constructor(
    private readonly bitDepth?: number,
    options: DitherOptions = {},
  ) {
    this.dither = checkChoice('dither', options.dither ?? 'none', ['none', 'rpdf', 'tpdf', 'tpdf-hf']);
    this.shaping = checkChoice('noiseShaping', options.noiseShaping ?? 'none', Object.keys(FEEDBACK) as NoiseShaping[]);
    this.state = checkInteger('seed', options.seed ?? 0) | 0;
    if (bitDepth === undefined && (this.dither !== 'none' || this.shaping !== 'none')) {
      throw new AudioError('INVALID_ARGUMENT', "dither and noiseShaping need an integer format, such as format: 's16'");
    }
  }

  /**
   * Signed integers. Floats are multiplied by 2^(bitDepth - 1), the inverse of decoding, and NaN becomes silence.
   * Integers are only clipped.
   */
  process(data: Samples, channels: number, rate: number): Samples {
    if (this.bitDepth === undefined) return data;
    const limit = 2 ** (this.bitDepth - 1);
    const scale = data[Symbol.toStringTag] === 'Int32Array' ? 1 : limit;
    const isPlain = this.dither === 'none' && this.shaping === 'none';
    const values = isPlain ? data : this.dithered(data, scale, channels, rate);
    const gain = isPlain ? scale : 1;
    const out = new Int32Array(data.length);
    for (let i = 0; i < out.length; i++) {
      const rounded = values[i] * gain + ROUNDER - ROUNDER;
      out[i] = rounded >= limit ? limit - 1 : rounded < -limit ? -limit : rounded;
      if (rounded >= limit || rounded < -limit) this.clipped++;
    }
    return out;
  }

  private dithered(data: Samples, scale: number, channels: number, rate: number): Float64Array {
    const weighted = this.shaping === 'medium' || this.shaping === 'high';
    const feedback = FEEDBACK[weighted && rate < MIN_WEIGHTED_RATE ? 'error-feedback' : this.shaping];
    const taps = feedback.length;
    if (this.lastNoise.length !== channels || this.errors.length !== channels * taps) {
      this.lastNoise = new Float64Array(channels);
      this.errors = new Float64Array(channels * taps);
    }
    const { errors } = this;
    const dithered = this.dither !== 'none';
    const out = new Float64Array(data.length);
    for (let i = 0, channel = 0; i < data.length; i++, channel = channel + 1 === channels ? 0 : channel + 1) {
      // The bounds keep an infinite sample out of the filter.
      let wanted = Math.max(-2, Math.min(2, data[i] || 0)) * scale;
      const first = channel * taps;
      for (let tap = 0; tap < taps; tap++) wanted -= feedback[tap] * errors[first + tap];
      const rounded = wanted + (dithered ? this.noise(channel) : 0) + ROUNDER - ROUNDER;
      for (let tap = taps - 1; tap > 0; tap--) errors[first + tap] = errors[first + tap - 1];
      // Taken before clipping: feeding a clipping error back would make the loop unstable.
      if (taps > 0) errors[first] = rounded - wanted;
      out[i] = rounded;
    }
    return out;
  }

  private noise(channel: number): number {
    const noise = this.uniform();
    if (this.dither === 'rpdf') return noise;
    if (this.dither === 'tpdf') return noise + this.uniform();
    const last = this.lastNoise[channel];
    this.lastNoise[channel] = noise;
    return noise - last;
  }

  /** From -0.5 to 0.5: a golden-ratio counter through MurmurHash3's finaliser. */
  private uniform(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return (scramble(this.state) | 0) / 2 ** 32;
  }
}
