import { logMel, type LogMelOptions } from '../../dsp/log-mel.js';
import type { AudioSpec } from '../../resource/spec.js';

/** Bands in a column. */
export const MELS = 128;
const WINDOW_SECONDS = 0.03;
const WINDOW_SIZES = { least: 16, most: 16384 };

/** A mel spectrogram of any length, averaged over its channels and over the frames in each column of a picture. */
export class MelColumns {
  private readonly options: LogMelOptions & { window: number; stride: number };
  private readonly sums: Float64Array;
  private readonly counts: Uint32Array;
  /** The samples of frames that are not complete yet. */
  private pending: Float32Array;
  private frame = 0;

  /** With fewer samples than `columns`, each sample gets a column. */
  constructor(
    private readonly spec: AudioSpec,
    columns: number,
  ) {
    const ideal = 2 ** Math.round(Math.log2(spec.rate * WINDOW_SECONDS));
    const window = Math.max(WINDOW_SIZES.least, Math.min(WINDOW_SIZES.most, ideal));
    // Every column gets a frame, and no sample falls between two frames.
    const stride = Math.max(1, Math.min(window / 2, Math.floor(spec.samples / columns)));
    // The longer FFT leaves no low band without a bin.
    const framing = { window, stride, nfft: 2 * window, padding: 'none' } as const;
    this.options = { ...framing, mels: MELS, melScale: 'htk', power: 2, log: 'none' };
    this.counts = new Uint32Array(Math.min(columns, spec.samples));
    this.sums = new Float64Array(this.counts.length * MELS);
    this.pending = this.halfWindow();
  }

  /** Takes the next frames of samples. */
  add(piece: Float32Array): void {
    const { channels, rate, samples } = this.spec;
    const { counts, sums, options } = this;
    const wave = new Float32Array(this.pending.length + piece.length);
    wave.set(this.pending);
    wave.set(piece, this.pending.length);
    const { data, shape } = logMel(wave, channels, rate, options);
    const [, frames] = shape;
    for (let i = 0; i < frames; i++) {
      const column = Math.floor((this.frame++ * options.stride * counts.length) / samples);
      if (column >= counts.length) break;
      counts[column]++;
      for (let channel = 0; channel < channels; channel++) {
        const from = (channel * frames + i) * MELS;
        for (let mel = 0; mel < MELS; mel++) sums[column * MELS + mel] += data[from + mel];
      }
    }
    this.pending = wave.subarray(frames * options.stride * channels);
  }

  /** Ends the input, and gives `[columns, MELS]` in decibels below the loudest. Silence is -Infinity. */
  finish(): Float64Array {
    this.add(this.halfWindow());
    const powers = this.sums.map((sum, i) => (Number.isFinite(sum) ? sum / this.counts[Math.floor(i / MELS)] : 0));
    const loudest = powers.reduce((most, power) => Math.max(most, power), Number.MIN_VALUE);
    return powers.map((power) => 10 * Math.log10(power / loudest));
  }

  /** The silence that centres the first and last frames on the ends. */
  private halfWindow(): Float32Array {
    return new Float32Array((this.options.window / 2) * this.spec.channels);
  }
}
