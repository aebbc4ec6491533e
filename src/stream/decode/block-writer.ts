import { copyPcm } from '../../codecs/copy.js';
import { averageChannels } from '../../dsp/channels.js';
import type { CodecConfig } from '../../formats/format.js';
import type { SampleRun } from '../../resource/playback.js';
import { sameSpec } from '../../resource/rate/segment.js';
import { BlockResampler } from '../block-resampler.js';
import { type AudioBlock, speakersField } from '../block.js';
import { Timeline } from '../timeline.js';
import type { StreamDecodeOptions } from './options.js';

/** Makes blocks of decoded runs: applies `mono` and `rate`, and counts positions and time across changes of format. */
export class BlockWriter {
  private readonly resampler = new BlockResampler();
  private readonly timeline = new Timeline();
  private previous?: CodecConfig;
  private position = 0;

  constructor(private readonly options: Pick<StreamDecodeOptions, 'mono' | 'rate'>) {}

  write({ pcm, from, frames, isLoss }: SampleRun, config: CodecConfig): AudioBlock[] {
    const { position, timeline, options, previous = config } = this;
    const { rate } = config;
    const channels = options.mono ? 1 : config.channels;
    let data = new Float32Array(frames * config.channels);
    if (pcm) copyPcm(pcm, from, frames, data, 0);
    if (channels < config.channels) averageChannels(data, config.channels, (data = new Float32Array(frames)));
    if (!timeline.started) timeline.restart(0, rate);
    const speakers = speakersField(config.channelLayout?.length === channels ? config.channelLayout : undefined);
    const discontinuous = isLoss || !sameSpec(previous, config);
    const block = { data, channels, ...speakers, rate, position, timestamp: timeline.time, discontinuous };
    timeline.advance(frames, rate);
    this.position += frames;
    this.previous = config;
    return options.rate === undefined || frames === 0 ? [block] : this.resampler.push(block, options.rate);
  }

  /** Gives what the resampler still holds. */
  end(): AudioBlock[] {
    return this.resampler.flush();
  }
}
