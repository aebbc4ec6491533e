import { allocate } from '../allocate.js';
import { type ChannelView, channelsOf } from '../waves.js';
import type { Framing } from './framing.js';
import { RowReader } from './rows.js';
import { Stft } from './stft.js';
import { LANES, Workspace } from './workspace.js';

/** Below this magnitude, TensorFlow I/O's Griffin-Lim does not trust a bin's phase. */
const GRIFFIN_LIM_LEAST = 1e-8;
/** About the smallest magnitude whose square a float32 holds. */
const GRADIENT_LEAST = 1e-19;

/** Overlap-add of windowed frames that have given magnitudes. It serves framings that start at sample 0. */
class Synthesis {
  readonly bins: number;
  private readonly workspace = new Workspace();
  private readonly stft: Stft;
  private readonly reader: RowReader;

  constructor(
    private readonly framing: Framing,
    private readonly leastMagnitude: number,
  ) {
    this.stft = new Stft(this.workspace, framing);
    this.bins = this.stft.fft.bins;
    this.reader = new RowReader(this.workspace, this.bins);
  }

  /** Adds the frames to `target`, with the phases of `source` or else zero. Returns the largest magnitude of `source`. */
  run(magnitudes: Float32Array, source: ChannelView | undefined, target: ChannelView): number {
    const { workspace, stft, bins } = this;
    const frames = magnitudes.length / bins;
    let peak = 0;
    for (let frame = 0; frame < frames; frame += LANES) {
      const wanted = this.reader.read(magnitudes, frame);
      let spectrum = stft.fft.input;
      if (source) {
        spectrum = stft.spectrum(source, frame);
        peak = Math.max(peak, this.peakOf(stft.magnitudes(spectrum, 2), frames - frame));
        workspace.kernel.setMagnitudes(spectrum, wanted, bins, this.leastMagnitude);
      } else {
        workspace.floats(spectrum, bins * LANES).set(workspace.floats(wanted, bins * LANES));
        workspace.kernel.toComplex(spectrum, bins);
      }
      const lanes = workspace.floats(stft.fft.inverse(spectrum), this.framing.nfft * LANES);
      for (let lane = 0; lane < Math.min(LANES, frames - frame); lane++) this.addFrame(lanes, lane, frame, target);
    }
    return Math.sqrt(peak);
  }

  private peakOf(address: number, usedLanes: number): number {
    const count = this.bins * LANES;
    if (usedLanes >= LANES) return this.workspace.kernel.maximum(address, count);
    const values = this.workspace.floats(address, count);
    return values.reduce((peak, value, i) => (i % LANES < usedLanes ? Math.max(peak, value) : peak), 0);
  }

  private addFrame(lanes: Float32Array, lane: number, firstFrame: number, target: ChannelView): void {
    const { data, offset, step, length } = target;
    const { window } = this.stft;
    const start = (firstFrame + lane) * this.framing.stride;
    const count = Math.min(window.length, length - start);
    const scale = 1 / this.framing.nfft;
    for (let i = 0, at = offset + start * step; i < count; i++, at += step) {
      data[at] += lanes[i * LANES + lane] * window[i] * scale;
    }
  }
}

/** Fills each target with a signal whose unpadded spectrogram is near its part of `magnitudes`, by Griffin-Lim. */
export function griffinLim(
  magnitudes: Float32Array,
  targets: ChannelView[],
  framing: Framing,
  iterations: number,
): void {
  const synthesis = new Synthesis(framing, GRIFFIN_LIM_LEAST);
  const size = magnitudes.length / targets.length;
  targets.forEach(({ data, offset, step, length }, index) => {
    const wanted = magnitudes.subarray(index * size, (index + 1) * size);
    let [estimate, next] = channelsOf(allocate([2, length]), { clips: 2, samples: length, channels: 1 });
    let peak = synthesis.run(wanted, undefined, estimate);
    for (let i = 0; i < iterations; i++) {
      next.data.fill(0, next.offset, next.offset + length);
      peak = synthesis.run(wanted, estimate, next);
      [estimate, next] = [next, estimate];
    }
    // The windows' overlap is not divided out, so the level is restored from the largest magnitudes.
    const gain = peak > 0 ? wanted.reduce((most, value) => Math.max(most, Math.abs(value)), 0) / peak : 1;
    for (let i = 0; i < length; i++) data[offset + i * step] = estimate.data[estimate.offset + i] * gain;
  });
}

/** Adds to `targets` the gradient at `sources` of a loss whose gradient at their spectrogram is `upstream`. */
export function spectrogramGradient(
  upstream: Float32Array,
  sources: ChannelView[],
  targets: ChannelView[],
  framing: Framing,
): void {
  const synthesis = new Synthesis(framing, GRADIENT_LEAST);
  const { nfft } = framing;
  // The inverse FFT divides by its size, and counts each bin twice but for those at zero and the Nyquist frequency.
  const weighted = upstream.map((value, i) => value * (((i % synthesis.bins) * 2) % nfft === 0 ? nfft : nfft / 2));
  const size = upstream.length / sources.length;
  sources.forEach((source, i) => synthesis.run(weighted.subarray(i * size, (i + 1) * size), source, targets[i]));
}
