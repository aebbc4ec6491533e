import { checkLive, LiveLogMel } from '../dsp/live-log-mel.js';
import { channelsLast, checkLogMelOptions, type LogMel, type LogMelOptions } from '../dsp/log-mel.js';
import { resolveLogMelOptions } from '../dsp/log-mel-options.js';
import { type FrameSpec, sameSpec } from '../resource/rate/segment.js';
import type { AudioBlock } from './block.js';
import { checkBlock, specChanged } from './checks.js';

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
  /** True if a discontinuous block of audio has arrived since the frames before these. */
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
  /** The time of sample 0 as the latest block has it, which follows a jump in the timestamps. */
  let origin = 0;
  let discontinuous = false;

  function emit(features: LogMel | undefined, output: TransformStreamDefaultController<FeatureBlock>): void {
    if (!features || !input) return;
    const [channels, frames, mels] = features.shape;
    const position = input.live.emitted - frames;
    const timestamp = origin + (position * input.live.settings.stride) / input.spec.rate;
    output.enqueue({ data: channelsLast(features), frames, mels, channels, position, timestamp, discontinuous });
    discontinuous = false;
  }

  return new TransformStream({
    transform(block, output) {
      checkBlock(block);
      const { rate, channels } = block;
      input ??= { spec: { rate, channels }, live: new LiveLogMel(channels, rate, resolveLogMelOptions(copy, rate)) };
      if (!sameSpec(input.spec, block)) throw specChanged('stream.logMel', input.spec, block);
      origin = block.timestamp - input.live.received / rate;
      discontinuous ||= block.discontinuous;
      emit(input.live.push(block.data), output);
    },
    flush: (output) => emit(input?.live.end(), output),
  });
}
