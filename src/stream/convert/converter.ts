import { checkChoice, checkInteger, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { checkLimit, DEFAULT_LIMITS } from '../../common/limits.js';
import { checkBlockFields, checkChannels, checkRate } from '../checks.js';
import { Marks, Timeline } from '../timeline.js';
import { type ChannelMatrix, channelMatrix, checkMatrix, mixChannels } from './channel-mixer.js';
import { type PcmBlock, type SampleArrays, type SampleFormat, toInterleavedFloats, toPlanes } from './pcm.js';
import { DITHER_OPTIONS, type QuantizeOptions, Quantizer } from './quantizer.js';
import { RateChanger, type Run } from './rate-changer.js';
import { Segment } from './segment.js';

/** Whether a block has one array for all channels, or one for each. */
export type Layout = 'interleaved' | 'planar';

/** Options of `stream.convert`. The default output is interleaved `'f32'`, which the other parts take. */
export interface ConvertOptions<
  F extends SampleFormat = SampleFormat,
  L extends Layout = Layout,
> extends QuantizeOptions<F> {
  /** The output's rate in Hz. By default it follows the input's. */
  rate?: number;
  /** The output's channels, mixed by `channelMatrix`. By default they follow the input's. */
  channels?: number;
  /** Your own mix: a row for each output channel, holding the gain of each input channel. */
  matrix?: ChannelMatrix;
  /** Default `'interleaved'`. */
  layout?: L;
  /** The rate that you expect, so that latency and frame counts can be told before the first block. */
  inputRate?: number;
}

/** A block in the format `F` and the layout `L`. With the defaults it is an `AudioBlock`. */
export type ConvertedBlock<F extends SampleFormat, L extends Layout> = PcmBlock<
  L extends 'planar' ? SampleArrays[F][] : SampleArrays[F]
>;

/** The synchronous core of `stream.convert`. It mixes channels, resamples and quantises, in 32-bit floats. */
export class Converter<F extends SampleFormat = 'f32', L extends Layout = 'interleaved'> {
  private readonly quantizer: Quantizer;
  private readonly layout: Layout;
  private readonly channels?: number;
  private readonly matrix?: ChannelMatrix;
  private standardMatrix?: ChannelMatrix;
  private rate?: number;
  private inputRate?: number;
  private changer?: RateChanger;
  private readonly inputTime = new Timeline();
  private readonly outputTime = new Timeline();
  private marks = new Marks();
  private nextInputPosition?: number;
  private position = 0;

  /** Checks the options. */
  constructor(options: ConvertOptions<F, L> = {}) {
    checkOptionNames(options, ['rate', 'channels', 'matrix', 'format', 'layout', 'inputRate', ...DITHER_OPTIONS]);
    const { rate, channels, matrix, inputRate } = options;
    this.quantizer = new Quantizer(options, 'f32');
    this.layout = checkChoice('layout', options.layout ?? 'interleaved', ['interleaved', 'planar']);
    if (rate !== undefined) this.setRate(rate);
    if (inputRate !== undefined) this.inputRate = checkRate('inputRate', inputRate);
    if (channels !== undefined) this.channels = checkChannels('channels', channels);
    if (matrix !== undefined) this.matrix = checkMatrix(matrix);
    if (matrix && channels && matrix.length !== channels) {
      throw invalidArgument('channels', `${matrix.length}, the number of rows in matrix`, channels);
    }
  }

  /** Input frames that are held back for the resampler to look ahead. They delay blocks, but never shift timestamps. */
  get latency(): number {
    return this.segment.latency;
  }

  /** Samples so far that were beyond the range of an integer format. */
  get clipped(): number {
    return this.quantizer.clipped;
  }

  /** How many more frames must go in, at the present rates, for `outputFrames` more to come out. */
  inputFrames(outputFrames: number): number {
    return this.segment.inputNeeded(checkInteger('outputFrames', outputFrames, 0));
  }

  /** How many frames come out, at the present rates, if `inputFrames` more go in. */
  outputFrames(inputFrames: number): number {
    const { segment } = this;
    let fits = 0;
    let tooMany = Math.ceil((checkInteger('inputFrames', inputFrames, 0) * segment.rateOut) / segment.input.rate) + 1;
    while (segment.inputNeeded(tooMany) <= inputFrames) tooMany *= 2;
    while (tooMany - fits > 1) {
      const middle = Math.floor((fits + tooMany) / 2);
      if (segment.inputNeeded(middle) <= inputFrames) fits = middle;
      else tooMany = middle;
    }
    return fits;
  }

  /**
   * Changes the output's rate with no click and no loss, at the next output frame that falls on an input frame: within
   * 40 ms for the usual rates, and within a second for any.
   */
  setRate(rate: number): void {
    this.rate = checkRate('rate', rate);
  }

  /** Takes a block and gives those that are ready. After a jump in time it starts afresh, at the new time. */
  push(block: PcmBlock): ConvertedBlock<F, L>[] {
    checkBlockFields(block);
    const floats = toInterleavedFloats(block);
    const frames = floats.length / block.channels;
    if (frames === 0) return [];
    const input = this.mixChannels({ data: floats, rate: block.rate, channels: block.channels });
    const rateOut = this.rate ?? block.rate;
    const values = Math.floor((input.data.length * rateOut) / block.rate);
    checkLimit(DEFAULT_LIMITS, 'values', values, 'the number of values in a converted block');
    const jumped = this.inputTime.follow(block.timestamp, frames, block.rate) !== 0;
    const tail = jumped ? this.flush() : [];
    if (!this.changer) {
      this.changer = new RateChanger(input, rateOut);
      this.outputTime.restart(block.timestamp, rateOut);
      this.marks = new Marks();
      if (block.position !== this.nextInputPosition)
        this.position = Math.round((block.position * rateOut) / block.rate);
    }
    if (block.discontinuous) this.marks.add(block.timestamp, this.inputTime.time);
    else if (jumped) this.marks.add(block.timestamp, block.timestamp);
    this.inputRate = block.rate;
    this.nextInputPosition = block.position + frames;
    return [...tail, ...this.changer.process(input, rateOut).flatMap((run) => this.emit(run))];
  }

  /** Gives what was held back. Call it at the end of the stream. */
  flush(): ConvertedBlock<F, L>[] {
    const tail = this.changer?.finish();
    this.changer = undefined;
    return tail ? this.emit(tail) : [];
  }

  private get segment(): Segment {
    if (this.changer) return this.changer.segment;
    if (this.rate !== undefined && this.inputRate === undefined) {
      const reason = "The input's rate is not known yet. Ask after the first block, or give the option inputRate";
      throw new AudioError('INVALID_ARGUMENT', reason);
    }
    const rate = this.inputRate ?? 1;
    return new Segment({ rate, channels: 1 }, this.rate ?? rate);
  }

  private mixChannels(run: Run): Run {
    let { matrix } = this;
    if (!matrix) {
      if (this.channels === undefined || this.channels === run.channels) return run;
      if (this.standardMatrix?.[0].length !== run.channels) {
        this.standardMatrix = channelMatrix(run.channels, this.channels);
      }
      matrix = this.standardMatrix;
    }
    if (matrix[0].length !== run.channels) {
      throw invalidArgument('block.channels', `${matrix[0].length}, the length of a row of matrix`, run.channels);
    }
    return { data: mixChannels(run.data, matrix), rate: run.rate, channels: matrix.length };
  }

  private emit({ data, rate, channels }: Run): ConvertedBlock<F, L>[] {
    if (data.length === 0) return [];
    const { position, outputTime, quantizer } = this;
    const timestamp = outputTime.time;
    outputTime.advance(data.length / channels, rate);
    this.position += data.length / channels;
    const halfFrame = 0.5 / rate;
    const discontinuous = this.marks.take(outputTime.time - halfFrame, outputTime.time + halfFrame);
    const samples = quantizer.process(data, channels, rate);
    const block: PcmBlock = { data: samples, channels, rate, position, timestamp, discontinuous };
    if (this.layout === 'planar') block.data = toPlanes(samples, channels, quantizer.format);
    if (quantizer.format !== 'f32') block.format = quantizer.format;
    return [block as ConvertedBlock<F, L>];
  }
}
