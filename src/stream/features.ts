import { checkLive, LiveLogMel } from '../dsp/live-log-mel.js';
import { channelsLast, checkLogMelOptions, type LogMel, type LogMelOptions } from '../dsp/log-mel.js';
import { resolveLogMelOptions } from '../dsp/log-mel-options.js';
import { firstFrameStart } from '../dsp/spectral/framing.js';
import { type FrameSpec, sameSpec } from '../resource/rate/segment.js';
import type { AudioBlock } from './block.js';
import { checkBlock, specChanged } from './checks.js';
import { Marks, Timeline } from './timeline.js';

/** One or more log-mel frames with their place in time. */
export interface FeatureBlock {
  /** `[frames, mels, channels]`, as in a dataset. The receiver owns them. */
  data: Float32Array;
  /** The number of frames. */
  frames: number;
  /** The number of bands. */
  mels: number;
  /** The number of channels. */
  channels: number;
  /** How many frames came before the first of these. */
  position: number;
  /** The time, in seconds, of the sample `position × stride`, at which the first frame starts or is centred. */
  timestamp: number;
  /** True if any of these frames holds discontinuous audio, or spans or follows a jump in time. */
  discontinuous: boolean;
}

/**
 * Gives log-mel frames as soon as their audio has arrived. Together they equal `logMelSpectrogram` of the whole
 * recording, however it is cut into blocks. `topDb` and `normalize` need the whole clip, so they must be off.
 *
 * @example
 * const blocks = tfio.audio.decodeStream([readFileSync('speech.wav')], { rate: 16000, mono: true });
 * for await (const { frames, mels } of blocks.pipeThrough(tfio.stream.logMel({ preset: 'kaldi', mels: 80 }))) {
 *   console.log(frames, mels);
 * }
 */
export function logMel(options: LogMelOptions = {}): TransformStream<AudioBlock, FeatureBlock> {
  checkLive(checkLogMelOptions(options));
  const copy = { ...options };
  let input: { spec: FrameSpec; live: LiveLogMel } | undefined;
  const timeline = new Timeline();
  const marks = new Marks();
  /** Where each stretch without a jump starts. The first holds the next frame's place. */
  const stretches: { sample: number; timestamp: number }[] = [];

  /** Frames on either side of a jump go into different blocks, so that one timestamp tells the time of each. */
  function emit(features: LogMel | undefined, output: TransformStreamDefaultController<FeatureBlock>): void {
    if (!features || !input) return;
    const { emitted, settings } = input.live;
    const { stride, window } = settings;
    const [channels, count, mels] = features.shape;
    const values = channelsLast(features);
    for (let position = emitted - count, at = 0, frames; position < emitted; position += frames) {
      while (stretches[1]?.sample <= position * stride) stretches.shift();
      frames = Math.min(emitted, Math.ceil((stretches[1]?.sample ?? Infinity) / stride)) - position;
      const timestamp = stretches[0].timestamp + (position * stride - stretches[0].sample) / input.spec.rate;
      const nextStart = firstFrameStart(settings) + (position + frames) * stride;
      const discontinuous = marks.take(nextStart - stride + window, nextStart);
      const data = values.slice(at, (at += frames * mels * channels));
      output.enqueue({ data, frames, mels, channels, position, timestamp, discontinuous });
    }
  }

  return new TransformStream({
    transform(block, output) {
      const length = checkBlock(block);
      if (length === 0) return;
      const { rate, channels, timestamp, discontinuous } = block;
      input ??= { spec: { rate, channels }, live: new LiveLogMel(channels, rate, resolveLogMelOptions(copy, rate)) };
      if (!sameSpec(input.spec, block)) throw specChanged('stream.logMel', input.spec, block);
      const sample = input.live.received;
      const jumped = timeline.follow(timestamp, length, rate) !== 0;
      if (jumped || sample === 0) stretches.push({ sample, timestamp });
      if (jumped || discontinuous) marks.add(sample, sample + (discontinuous ? length : 0));
      emit(input.live.push(block.data), output);
    },
    flush: (output) => emit(input?.live.end(), output),
  });
}
