import { greatestCommonDivisor } from '../../common/integers.js';
import { wasmBase64 } from '../generated/resample.js';
import { Kernel } from '../wasm.js';
import { type FilterBank, filterBank } from './filter-bank.js';
import { FrameQueue } from './frame-queue.js';

const kernel = new Kernel<Record<'deinterleave' | 'filter', (...args: number[]) => void>>(wasmBase64);
/** The bank at the start of the kernel's memory. Nothing else there outlives a call, so stages can take turns. */
let loadedBank: FilterBank | undefined;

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
  ) {
    const divisor = greatestCommonDivisor(rateIn, rateOut);
    this.up = rateOut / divisor;
    this.down = rateIn / divisor;
    this.bank = rateIn === rateOut ? undefined : filterBank(this.up, this.down);
    this.framesAhead = (this.bank?.taps ?? 0) / 2;
    this.framesBehind = Math.max(0, this.framesAhead - 1);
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
    // The kernel is fastest on four periods of the ratio at a time.
    if (blockFrames > up * 4) blockFrames -= blockFrames % (up * 4);
    for (let at = 0; at < output.length; at += blockFrames * channels) {
      const block = output.subarray(at, at + blockFrames * channels);
      if (bank) this.filter(bank, block);
      else this.input.read(this.position, block);
      this.position += block.length / channels;
    }
    this.input.dropBefore(this.inputStart(this.position));
  }

  private inputStart(output: number): number {
    return scaleDown(output, this.down, this.up) - this.framesBehind;
  }

  private filter(bank: FilterBank, output: Float32Array): void {
    const { channels, up, down, position } = this;
    const count = output.length / channels;
    const first = this.inputStart(position);
    const frames = this.inputEnd(position + count - 1) - first;
    const phase = Number(BigInt(position) * BigInt(down) - BigInt(first + this.framesBehind) * BigInt(up));

    const rowBytes = bank.taps * 4;
    const planeBytes = Math.ceil(frames / 4) * 16;
    const spareRowAt = bank.coefficients.byteLength;
    const inputAt = spareRowAt + rowBytes;
    const planesAt = channels === 1 ? inputAt : inputAt + planeBytes * channels;
    const outputAt = planesAt + planeBytes * channels;
    const heap = kernel.reserve(outputAt + output.byteLength);
    if (loadedBank !== bank) new Float32Array(heap).set(bank.coefficients);
    loadedBank = bank;

    const { deinterleave, filter } = kernel.exports;
    this.input.read(first, new Float32Array(heap, inputAt, frames * channels));
    if (channels > 1) deinterleave(inputAt, planesAt, planeBytes, frames, channels);
    filter(0, rowBytes, bank.phases, spareRowAt, up, down, phase, planesAt, planeBytes, channels, outputAt, count);
    output.set(new Float32Array(heap, outputAt, output.length));
  }
}
