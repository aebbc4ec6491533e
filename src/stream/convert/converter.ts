import { checkChoice, checkInteger, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { firstFailing } from '../../common/integers.js';
import { checkLimit, DEFAULT_LIMITS } from '../../common/limits.js';
import { type Speaker, usualSpeakers } from '../../common/speakers.js';
import { RecentCache } from '../../dsp/cache.js';
import {
  type ChannelMatrix,
  channelMatrix,
  checkChannels,
  checkMatrix,
  checkOutputSpeakers,
  checkSpeakers,
  mixChannels,
} from '../../dsp/channel-mixer.js';
import { DITHER_OPTIONS, type DitherOptions, Quantizer } from '../../dsp/quantizer.js';
import { RateChanger } from '../../resource/rate/rate-changer.js';
import type { Segment } from '../../resource/rate/segment.js';
import { BlockResampler } from '../block-resampler.js';
import type { AudioBlock } from '../block.js';
import { checkBlockFields, checkRate } from '../checks.js';
import {
  inFormat,
  type PcmBlock,
  SAMPLE_FORMAT_NAMES,
  SAMPLE_FORMATS,
  type SampleArrays,
  type SampleFormat,
  toInterleavedFloats,
  toPlanes,
} from './pcm.js';

/** Whether a block has one array for all channels, or one for each. */
export type Interleaving = 'interleaved' | 'planar';
/** @deprecated Its name is `Interleaving`. */
export type Layout = Interleaving;

/** Options of `stream.convert`. The default output is interleaved `'f32'`, which the other parts take. */
export interface ConvertOptions<
  F extends SampleFormat = SampleFormat,
  L extends Interleaving = Interleaving,
> extends DitherOptions {
  /** The sample format of the output. Default `'f32'`. */
  format?: F;
  /** The output's rate in Hz. By default it follows the input's. */
  rate?: number;
  /** The output's channels, mixed by `channelMatrix`. By default they follow the input's. */
  channels?: number;
  /** The output's speakers, such as `['FL', 'FR', 'LFE']`, where they are not the usual ones for its channels. */
  channelLayout?: Speaker[];
  /** Your own mix: a row for each output channel, holding the gain of each input channel. */
  matrix?: ChannelMatrix;
  /** Default `'interleaved'`. */
  layout?: L;
  /** The rate that you expect, so that latency and frame counts can be told before the first block. */
  inputRate?: number;
}

/** A block in the format `F` and the layout `L`. With the defaults it is an `AudioBlock`. */
export type ConvertedBlock<F extends SampleFormat, L extends Interleaving> = PcmBlock<
  L extends 'planar' ? SampleArrays[F][] : SampleArrays[F]
>;

const CONVERT_OPTIONS = ['rate', 'channels', 'channelLayout', 'matrix', 'format', 'layout', 'inputRate'];

/** The synchronous core of `stream.convert`. It mixes channels, resamples and quantises, in 32-bit floats. */
export class Converter<F extends SampleFormat = 'f32', L extends Interleaving = 'interleaved'> {
  private readonly quantizer: Quantizer;
  private readonly format: SampleFormat;
  private readonly layout: Interleaving;
  private readonly channels?: number;
  private readonly speakers?: Speaker[];
  private readonly matrix?: ChannelMatrix;
  private readonly standardMatrices = new RecentCache<ChannelMatrix>(1);
  private rate?: number;
  private inputRate?: number;
  private readonly resampler = new BlockResampler();

  /** Checks the options. */
  constructor(options: ConvertOptions<F, L> = {}) {
    checkOptionNames(options, [...CONVERT_OPTIONS, ...DITHER_OPTIONS]);
    const { rate, channels, channelLayout, matrix, inputRate } = options;
    this.format = checkChoice('format', options.format ?? 'f32', SAMPLE_FORMAT_NAMES);
    this.quantizer = new Quantizer(SAMPLE_FORMATS[this.format].bits, options);
    this.layout = checkChoice('layout', options.layout ?? 'interleaved', ['interleaved', 'planar']);
    if (rate !== undefined) this.setRate(rate);
    if (inputRate !== undefined) this.inputRate = checkRate('inputRate', inputRate);
    if (channels !== undefined) this.channels = checkChannels('channels', channels);
    if (matrix !== undefined) this.matrix = checkMatrix(matrix);
    if (channelLayout !== undefined) {
      this.speakers = checkOutputSpeakers('channelLayout', channelLayout);
      checkSpeakers('channelLayout', channelLayout, channels ?? matrix?.length);
    }
    if (matrix && channels && matrix.length !== channels) {
      throw invalidArgument('channels', `${matrix.length}, the number of rows in matrix`, channels);
    }
  }

  /** Input frames that are held back for the resampler to look ahead. They delay blocks, but never shift timestamps. */
  get latency(): number {
    return this.segment.resampler.latency;
  }

  /** Samples so far that were beyond the range of an integer format. */
  get clipped(): number {
    return this.quantizer.clipped;
  }

  /** How many more frames must go in, at the present rates, for `outputFrames` more to come out. */
  inputFrames(outputFrames: number): number {
    return this.segment.resampler.inputNeeded(checkInteger('outputFrames', outputFrames, 0));
  }

  /** How many frames come out, at the present rates, if `inputFrames` more go in. */
  outputFrames(inputFrames: number): number {
    const { resampler, rateOut, input } = this.segment;
    let tooMany = Math.ceil((checkInteger('inputFrames', inputFrames, 0) * rateOut) / input.rate) + 1;
    while (resampler.inputNeeded(tooMany) <= inputFrames) tooMany *= 2;
    return firstFailing(1, tooMany, (frames) => resampler.inputNeeded(frames) <= inputFrames) - 1;
  }

  /**
   * Changes the output's rate with no click and no loss. A change of up to 2%, as for drift, takes effect with the next
   * block. A larger one waits for an output frame that falls on an input frame: 40 ms at most for the usual rates.
   */
  setRate(rate: number): void {
    this.rate = checkRate('rate', rate);
  }

  /** Takes a block and gives those that are ready. After a jump in time it starts afresh, at the new time. */
  push(block: PcmBlock): ConvertedBlock<F, L>[] {
    checkBlockFields(block);
    const floats = toInterleavedFloats(block);
    if (floats.length === 0) return [];
    const input = this.mixChannels({ ...block, data: floats });
    const rateOut = this.rate ?? block.rate;
    const values = Math.floor((input.data.length * rateOut) / block.rate);
    checkLimit(DEFAULT_LIMITS, 'values', values, 'the number of values in a converted block');
    this.inputRate = block.rate;
    return this.resampler.push(input, rateOut).map((ready) => this.emit(ready));
  }

  /** Gives what was held back. Call it at the end of the stream. */
  flush(): ConvertedBlock<F, L>[] {
    return this.resampler.flush().map((ready) => this.emit(ready));
  }

  private get segment(): Segment {
    if (this.resampler.segment) return this.resampler.segment;
    if (this.rate !== undefined && this.inputRate === undefined) {
      const reason = "The input's rate is not known yet. Ask after the first block, or give the option inputRate";
      throw new AudioError('INVALID_ARGUMENT', reason);
    }
    const rate = this.inputRate ?? 1;
    return new RateChanger({ rate, channels: 1 }, this.rate ?? rate).segment;
  }

  private mixChannels(block: AudioBlock): AudioBlock {
    const { channels, channelLayout } = block;
    const to = this.speakers ?? this.channels ?? channels;
    if (!this.matrix && (to === channels || String(to) === String(channelLayout))) return block;
    const from = channelLayout ?? channels;
    const matrix = this.matrix ?? this.standardMatrices.get(String(from), () => channelMatrix(from, to));
    if (matrix[0].length !== channels) {
      throw invalidArgument('block.channels', `${matrix[0].length}, the length of a row of matrix`, channels);
    }
    const speakers = this.speakers ?? (channelLayout && !this.matrix ? usualSpeakers(matrix.length) : undefined);
    return { ...block, data: mixChannels(block.data, matrix), channels: matrix.length, channelLayout: speakers };
  }

  private emit(ready: AudioBlock): ConvertedBlock<F, L> {
    const { format } = this;
    const data = inFormat(this.quantizer.process(ready.data, ready.channels, ready.rate), format);
    const block: PcmBlock = { ...ready, data };
    if (this.layout === 'planar') block.data = toPlanes(data, ready.channels, format);
    if (format !== 'f32') block.format = format;
    return block as ConvertedBlock<F, L>;
  }
}
