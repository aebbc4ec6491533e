import { allocate } from './allocate.js';
import { type LogMelOptions, type ResolvedLogMel, resolveLogMelOptions } from './log-mel-options.js';
import { loadBands } from './spectral/bands.js';
import { ClipLevels } from './spectral/clip-levels.js';
import { frameCount } from './spectral/framing.js';
import { melBands } from './spectral/mel.js';
import { RowWriter } from './spectral/rows.js';
import { Stft } from './spectral/stft.js';
import { Workspace } from './spectral/workspace.js';
import { channelsOf, type WaveLayout } from './waves.js';

export { checkLogMelOptions, type LogMelOptions } from './log-mel-options.js';

/** A log-mel spectrogram that has not yet become a tensor. */
export interface LogMel {
  /** The values, which fill a buffer of their own. */
  data: Float32Array<ArrayBuffer>;
  /** `[channels, frames, mels]`. */
  shape: [number, number, number];
}

/** The log-mel spectrogram of one interleaved clip. */
export function logMel(interleaved: Float32Array, channels: number, rate: number, options: LogMelOptions = {}): LogMel {
  const layout = { clips: 1, samples: interleaved.length / channels, channels };
  return logMelOfClips(interleaved, layout, rate, resolveLogMelOptions(options, rate));
}

/** The values as `[frames, mels, channels]`: time first, so that batches pad along it, as convolutions expect. */
export function channelsLast({ data, shape: [channels, frames, mels] }: LogMel): Float32Array<ArrayBuffer> {
  return channels === 1 ? data : data.map((_, i) => data[(i % channels) * frames * mels + Math.floor(i / channels)]);
}

/** How many frames the log-mel spectrogram of `samples` has. */
export function logMelFrames(samples: number, settings: ResolvedLogMel): number {
  return Math.max(0, frameCount(samples, settings) - Number(settings.dropLastFrame));
}

/** The log-mel spectrograms of each clip's channels in turn. No clip affects another. `energies` gets each frame's. */
export function logMelOfClips(
  waves: Float32Array,
  layout: WaveLayout,
  rate: number,
  settings: ResolvedLogMel,
  energies?: Float32Array,
): LogMel {
  const { mels, power, log, topDb } = settings;
  const frames = logMelFrames(layout.samples, settings);
  const shape: LogMel['shape'] = [layout.clips * layout.channels, frames, mels];
  const data = allocate(shape);

  const workspace = new Workspace();
  const stft = new Stft(workspace, settings, energies !== undefined);
  const weigh = loadBands(workspace, melBands(rate, settings.nfft, settings));
  const writer = new RowWriter(workspace, mels);
  const levels = new ClipLevels(workspace, mels);
  const decibelsPerLn = 20 / power / Math.LN10;
  const scale = settings.scale * { db: decibelsPerLn, ln: 1, log10: Math.LOG10E, none: 1 }[log];

  const size = frames * mels;
  let peak = -Infinity;
  channelsOf(waves, layout).forEach((channel, index) => {
    const end = (index + 1) * size;
    writer.write(data.subarray(end - size, end), (frame) => {
      const bands = weigh(stft.magnitudes(stft.spectrum(channel, frame), power));
      energies?.set(stft.energies.subarray(0, frames - frame), index * frames + frame);
      if (log !== 'none') {
        workspace.kernel.logarithm(bands, mels, settings.logOffset, settings.floor, scale, settings.shift);
      }
      return bands;
    });
    peak = Math.max(peak, writer.peak);
    if ((index + 1) % layout.channels !== 0) return;
    const clip = data.subarray(end - size * layout.channels, end);
    const least = topDb === null || log === 'none' ? -Infinity : peak - (topDb / decibelsPerLn) * scale;
    levels.adjust(clip, least, settings.normalize);
    peak = -Infinity;
  });
  return { data, shape };
}
