import { LiveLogMel } from '../../dsp/live-log-mel.js';
import { resolveLogMelOptions } from '../../dsp/log-mel-options.js';
import type { AudioSpec } from '../../resource/spec.js';

/** Bands in a column. */
export const MELS = 128;
const WINDOW_SECONDS = 0.03;
const WINDOW_SIZES = { least: 16, most: 16384 };

/** A mel spectrogram of any length, averaged over its channels and over the frames in each column of a picture. */
export class MelColumns {
  private readonly live: LiveLogMel;
  private readonly sums: Float64Array;
  private readonly counts: Uint32Array;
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
    const options = { ...framing, mels: MELS, melScale: 'htk', power: 2, log: 'none' } as const;
    this.live = new LiveLogMel(spec.channels, spec.rate, resolveLogMelOptions(options, spec.rate));
    this.counts = new Uint32Array(Math.min(columns, spec.samples));
    this.sums = new Float64Array(this.counts.length * MELS);
    this.add(this.halfWindow());
  }

  /** Takes the next frames of samples. */
  add(piece: Float32Array): void {
    const { counts, sums, live } = this;
    const ready = live.push(piece);
    if (!ready) return;
    const [channels, frames] = ready.shape;
    for (let i = 0; i < frames; i++) {
      const column = Math.floor((this.frame++ * live.settings.stride * counts.length) / this.spec.samples);
      if (column >= counts.length) break;
      counts[column]++;
      for (let channel = 0; channel < channels; channel++) {
        const from = (channel * frames + i) * MELS;
        for (let mel = 0; mel < MELS; mel++) sums[column * MELS + mel] += ready.data[from + mel];
      }
    }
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
    return new Float32Array((this.live.settings.window / 2) * this.spec.channels);
  }
}
