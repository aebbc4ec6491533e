import { greatestCommonDivisor } from '../../common/integers.js';
import { wasmBase64 } from '../generated/resample.js';
import { Kernel, scratch } from '../wasm.js';
import { type FilterBank, filterBank, GROUP_OUTPUTS, type Thinning } from './filter-bank.js';
import { FrameQueue } from './frame-queue.js';

type Procedure = 'deinterleave' | 'filterExact' | 'filterInterpolated';
const kernel = new Kernel<Record<Procedure, (...args: number[]) => void>>(wasmBase64, scratch);
/** Room for the exact filter's list of tasks. */
const TASKS_BYTES = 32;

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
    const round = (bank?.period ?? 1) * 4;
    if (blockFrames > round) blockFrames -= blockFrames % round;
    for (let at = 0; at < output.length; at += blockFrames * channels) {
      const block = output.subarray(at, at + blockFrames * channels);
      if (!bank) this.input.read(this.position, block);
      else if (bank.period) this.filterExact(bank, bank.period, block);
      else this.filterInterpolated(bank, block);
      this.position += block.length / channels;
    }
    this.input.dropBefore(this.inputStart(this.position));
  }

  private inputStart(output: number): number {
    return scaleDown(output, this.down, this.up) - this.framesBehind;
  }

  private filterExact(bank: FilterBank, period: number, output: Float32Array): void {
    const { channels, up, down, position } = this;
    const count = output.length / channels;
    const frameBytes = channels * 4;
    const first = ((position % period) + period) % period;
    // Whole groups are computed, so the block has a margin at both ends.
    const firstInput = this.inputStart(position - GROUP_OUTPUTS);
    const frames = this.inputStart(position + count - 1) + bank.taps - firstInput;

    const tasksAt = bank.coefficients.byteLength;
    const inputAt = tasksAt + TASKS_BYTES;
    const outputAt = inputAt + (frames + GROUP_OUTPUTS) * frameBytes;
    const heap = heapWith(bank, outputAt + (count + GROUP_OUTPUTS) * frameBytes);
    this.input.read(firstInput, new Float32Array(heap, inputAt, frames * channels));
    const periodInput = inputAt + (this.inputStart(position - first) - firstInput) * frameBytes;
    const periodOutput = outputAt - first * frameBytes;
    const { filterExact: filter } = kernel.exports;
    filter(0, bank.taps, period, up, down, tasksAt, periodInput, periodOutput, channels, first, first + count);
    output.set(new Float32Array(heap, outputAt, output.length));
  }

  private filterInterpolated(bank: FilterBank, output: Float32Array): void {
    const { channels, up, down, position } = this;
    const count = output.length / channels;
    const first = this.inputStart(position);
    const frames = this.inputStart(position + count - 1) + bank.taps - first;
    const phase = Number(BigInt(position) * BigInt(down) - BigInt(first + this.framesBehind) * BigInt(up));

    const rowBytes = bank.taps * 4;
    const planeBytes = Math.ceil(frames / 4) * 16;
    const spareRowAt = bank.coefficients.byteLength;
    const inputAt = spareRowAt + rowBytes;
    const planesAt = channels === 1 ? inputAt : inputAt + planeBytes * channels;
    const outputAt = planesAt + planeBytes * channels;
    const heap = heapWith(bank, outputAt + output.byteLength);

    const { deinterleave, filterInterpolated: filter } = kernel.exports;
    this.input.read(first, new Float32Array(heap, inputAt, frames * channels));
    if (channels > 1) deinterleave(inputAt, planesAt, planeBytes, frames, channels);
    filter(0, rowBytes, bank.phases, spareRowAt, up, down, phase, planesAt, planeBytes, channels, outputAt, count);
    output.set(new Float32Array(heap, outputAt, output.length));
  }
}
