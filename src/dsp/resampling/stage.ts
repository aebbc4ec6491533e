import { greatestCommonDivisor } from '../../common/integers.js';
import { wasmBase64 } from '../generated/resample.js';
import { Kernel, scratch } from '../wasm.js';
import { type ExactBank, type FilterBank, filterBank, type InterpolatedBank, type Thinning } from './filter-bank.js';
import { FrameQueue } from './frame-queue.js';

type Procedure = 'deinterleave' | 'filterExact' | 'filterHalfBand' | 'filterInterpolated' | 'sumOf';
const kernel = new Kernel<Record<Procedure, (...args: number[]) => number>>(wasmBase64, scratch);
/** The kernels work on whole groups and vectors, and may write this many frames beyond either end of a block. */
const MARGIN_FRAMES = 16;
/** A bank's extent is rounded outwards, so the kernels may leave out this many frames at either end of it. */
const EXTENT_SLACK = 2;

/** The kernel's memory with `bank` at its start. Nothing else there outlives a call, so stages can take turns. */
function heapWith(bank: FilterBank, bytes: number): ArrayBuffer {
  const isLoaded = scratch.content === bank;
  const heap = kernel.reserve(bytes);
  if (!isLoaded) new Float32Array(heap).set(bank.coefficients);
  scratch.content = bank;
  return heap;
}

/** Values in a block of input or output, few enough to stay in the processor's cache. */
const BLOCK_VALUES = 2 ** 15;

/** floor(value × numerator / denominator) for integers, exact even where the product exceeds 2^53. */
export function scaleDown(value: number, numerator: number, denominator: number): number {
  const product = value * numerator;
  if (product <= Number.MAX_SAFE_INTEGER) return Math.floor(product / denominator);
  return Number((BigInt(value) * BigInt(numerator)) / BigInt(denominator));
}

/** One polyphase filter. Output frame `j` lies at input frame `j × down / up`; either may be negative. */
export class Stage {
  /** The input that is still needed. */
  readonly input: FrameQueue;
  /** The output frame that `pull` writes next. */
  position: number;
  private readonly up: number;
  private readonly down: number;
  /** Absent for equal rates. */
  private readonly bank?: FilterBank;
  private readonly framesBehind: number;
  private readonly framesAhead: number;

  /** The input is taken to be zero before the frame `signalStart`. */
  constructor(
    rateIn: number,
    rateOut: number,
    private readonly channels: number,
    firstOutput: number,
    signalStart: number,
    thinning?: Thinning,
  ) {
    const step = thinning?.step ?? 1;
    const divisor = greatestCommonDivisor(rateIn, rateOut * step);
    this.up = (rateOut * step) / divisor;
    this.down = rateIn / divisor;
    this.bank = rateIn === rateOut ? undefined : filterBank(this.up, this.down, thinning);
    this.framesAhead = this.bank?.framesAhead ?? 0;
    this.framesBehind = this.bank?.framesBehind ?? 0;
    this.position = firstOutput;
    this.input = new FrameQueue(channels, Math.max(signalStart, this.inputStart(firstOutput)));
  }

  /** The frame after the last input that the output frame `output` depends on. */
  inputEnd(output: number): number {
    return scaleDown(output, this.down, this.up) + this.framesAhead + 1;
  }

  /** The first output frame that the input so far does not determine. */
  get outputEnd(): number {
    const estimate = scaleDown(this.input.end - this.framesAhead, this.up, this.down);
    return this.inputEnd(estimate) <= this.input.end ? estimate + 1 : estimate;
  }

  /** Fills `output`, taking input that has not arrived as zero. */
  pull(output: Float32Array): void {
    const { bank, channels, up, down } = this;
    let blockFrames = Math.ceil((BLOCK_VALUES / channels) * Math.min(1, up / down));
    // The kernel is fastest on four periods at a time.
    const round = bank && 'period' in bank ? bank.period * 4 : 1;
    if (blockFrames > round) blockFrames -= blockFrames % round;
    for (let at = 0; at < output.length; at += blockFrames * channels) {
      const block = output.subarray(at, at + blockFrames * channels);
      if (bank) this.filterBlock(bank, block);
      else this.input.read(this.position, block);
      this.position += block.length / channels;
    }
    this.input.dropBefore(this.inputStart(this.position));
  }

  private inputStart(output: number): number {
    return scaleDown(output, this.down, this.up) - this.framesBehind;
  }

  private filterBlock(bank: FilterBank, block: Float32Array): void {
    const result = this.filter(bank, this.input, block.length / this.channels);
    if (Number.isFinite(kernel.exports.sumOf(result.byteOffset, result.length))) block.set(result);
    else this.filterAroundNonFinite(bank, block);
  }

  /**
   * Zero times NaN or infinity is NaN, so the zeros around the filter would spread those by a distance that depends on the
   * block. They are therefore filtered as silence, and then make NaN of just the outputs that depend on them.
   */
  private filterAroundNonFinite(bank: FilterBank, block: Float32Array): void {
    const { channels, position } = this;
    const count = block.length / channels;
    const first = this.inputStart(position);
    const finite = new FrameQueue(channels, first);
    const values = finite.extend(this.inputEnd(position + count - 1) - first);
    this.input.read(first, values);
    const faultsBefore = new Int32Array(values.length + channels);
    for (let at = 0; at < values.length; at++) {
      const isFault = !Number.isFinite(values[at]);
      faultsBefore[at + channels] = faultsBefore[at] + Number(isFault);
      if (isFault) values[at] = 0;
    }
    block.set(this.filter(bank, finite, count));
    for (let frame = 0; frame < count; frame++) {
      const from = (this.inputStart(position + frame) + EXTENT_SLACK - first) * channels;
      const to = (this.inputEnd(position + frame) - EXTENT_SLACK - first) * channels;
      for (let channel = 0; channel < channels; channel++) {
        if (faultsBefore[to + channel] > faultsBefore[from + channel]) block[frame * channels + channel] = NaN;
      }
    }
  }

  /** The next `count` frames, in the kernel's memory. */
  private filter(bank: FilterBank, input: FrameQueue, count: number): Float32Array {
    return 'period' in bank ? this.filterExact(bank, input, count) : this.filterInterpolated(bank, input, count);
  }

  private filterExact(bank: ExactBank, input: FrameQueue, outputs: number): Float32Array {
    const { channels, up, down } = this;
    const { taps, period, groupOutputs, pairs, coefficients } = bank;
    const frameBytes = channels * 4;
    // A half-band filter needs the first step's values for some way around the block.
    const [position, count] = [this.position - pairs, outputs + 2 * pairs];
    const first = ((position % period) + period) % period;
    const groupStart = (at: number): number => scaleDown(at, down, up) - bank.groupBehind;
    const firstInput = groupStart(position - groupOutputs);
    const frames = groupStart(position + count - 1) + taps - firstInput;

    const inputAt = Math.ceil(coefficients.byteLength / 16) * 16;
    const planeBytes = Math.ceil((count + 2 * MARGIN_FRAMES) / 4) * 4 * frameBytes;
    const outputAt = inputAt + Math.ceil((frames + MARGIN_FRAMES) / 4) * 4 * frameBytes;
    const heap = heapWith(bank, outputAt + 2 * planeBytes);
    input.read(firstInput, new Float32Array(heap, inputAt, frames * channels));

    const { filterExact: filter, filterHalfBand } = kernel.exports;
    const from = inputAt + (groupStart(position - first) - firstInput) * frameBytes;
    const to = outputAt - first * frameBytes;
    const midwayBytes = pairs > 0 ? planeBytes : 0;
    filter(
      0,
      taps,

      period,
      groupOutputs,
      up,
      down,
      from,
      to,
      midwayBytes,
      channels,
      first,
      first + count,
    );
    const resultAt = outputAt + pairs * frameBytes;
    const halfBandAt = coefficients.byteLength - pairs * 4;
    if (pairs > 0) filterHalfBand(halfBandAt, pairs, resultAt, resultAt + planeBytes, frameBytes, outputs);
    return new Float32Array(heap, resultAt, outputs * channels);
  }

  private filterInterpolated(bank: InterpolatedBank, input: FrameQueue, count: number): Float32Array {
    const { channels, up, down, position } = this;
    const first = this.inputStart(position);
    const frames = this.inputStart(position + count - 1) + bank.taps - first;
    const phase = Number(BigInt(position) * BigInt(down) - BigInt(first + this.framesBehind) * BigInt(up));

    const rowBytes = bank.taps * 4;
    const planeBytes = Math.ceil(frames / 4) * 16;
    const spareRowAt = bank.coefficients.byteLength;
    const inputAt = spareRowAt + rowBytes;
    const planesAt = channels === 1 ? inputAt : inputAt + planeBytes * channels;
    const outputAt = planesAt + planeBytes * channels;
    const heap = heapWith(bank, outputAt + count * channels * 4);

    const { deinterleave, filterInterpolated: filter } = kernel.exports;
    input.read(first, new Float32Array(heap, inputAt, frames * channels));
    if (channels > 1) deinterleave(inputAt, planesAt, planeBytes, frames, channels);
    filter(0, rowBytes, bank.phases, spareRowAt, up, down, phase, planesAt, planeBytes, channels, outputAt, count);
    return new Float32Array(heap, outputAt, count * channels);
  }
}
