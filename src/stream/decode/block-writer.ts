import { copyPcm } from '../../codecs/copy.js';
import type { Limits } from '../../common/limits.js';
import { averageChannels } from '../../dsp/channels.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { codecFor } from '../../resource/containers.js';
import { damagePolicy, type ReportDamage } from '../../resource/damage.js';
import { Playback, type SampleRun } from '../../resource/playback.js';
import { sameSpec } from '../../resource/rate/segment.js';
import { BlockResampler } from '../block-resampler.js';
import { type AudioBlock, speakersField } from '../block.js';
import { Timeline } from '../timeline.js';
import { GapBudget } from './gap-budget.js';
import type { StreamDecodeOptions } from './options.js';

/** No packet is longer, and a long hole comes in pieces. */
const MAX_BLOCK_FRAMES = 65536;

/** Makes blocks of the packets of one track after another: applies `mono` and `rate`, and counts positions and time. */
export class BlockWriter {
  readonly report: ReportDamage;
  /** Of the present track. */
  playback?: Playback;
  private readonly gaps: GapBudget;
  private readonly resampler = new BlockResampler();
  private readonly timeline = new Timeline();
  private previous?: CodecConfig;

  constructor(
    private readonly options: StreamDecodeOptions,
    private readonly limits: Readonly<Limits>,
  ) {
    this.report = damagePolicy(options);
    this.gaps = new GapBudget(limits);
  }

  /** Begins a track. Its losses are concealed, as a listener would want. */
  start(config: CodecConfig): void {
    this.stop();
    this.gaps.nextPart();
    const codec = codecFor({ codec: config }, { limits: this.limits }, this.options.engine);
    this.playback = new Playback(codec, config, 0, this.report, true);
  }

  /** The blocks that these packets complete. */
  *write(packets: Packet[]): Generator<AudioBlock, void> {
    const { playback } = this;
    if (!playback) return;
    this.gaps.count(packets, playback.position, playback.config.rate);
    playback.feed(packets);
    for (let run; (run = playback.next(MAX_BLOCK_FRAMES));) {
      const blocks = this.blocksOf(run, playback.config);
      playback.pause();
      for (const block of blocks) yield block;
    }
  }

  /** Lets go of the present track's decoder. */
  stop(): void {
    this.playback?.close();
  }

  /** Gives what the resampler still holds. */
  end(): AudioBlock[] {
    return this.resampler.flush();
  }

  private blocksOf({ pcm, from, frames, isLoss }: SampleRun, config: CodecConfig): AudioBlock[] {
    const { options, previous = config } = this;
    const { rate } = config;
    const channels = options.mono ? 1 : config.channels;
    let data = new Float32Array(frames * config.channels);
    if (pcm) copyPcm(pcm, from, frames, data, 0);
    if (channels < config.channels) averageChannels(data, config.channels, (data = new Float32Array(frames)));
    const speakers = speakersField(config.channelLayout?.length === channels ? config.channelLayout : undefined);
    const discontinuous = isLoss || !sameSpec(previous, config);
    const block = { data, channels, ...speakers, rate, ...this.timeline.place(frames, rate), discontinuous };
    this.previous = config;
    return options.rate === undefined || frames === 0 ? [block] : this.resampler.push(block, options.rate);
  }
}
