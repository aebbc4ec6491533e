import { greatestCommonDivisor } from '../../common/integers.js';
import type { Speaker } from '../../common/speakers.js';
import { Resampler } from '../../dsp/resampler.js';
import type { Thinning } from '../../dsp/resampling/filter-bank.js';

/** The rate and channel count of some audio. */
export interface FrameSpec {
  /** The sample rate in Hz. */
  rate: number;
  /** The number of channels. */
  channels: number;
}

/** Interleaved frames at one rate. */
export interface Excerpt extends FrameSpec {
  data: Float32Array;
  channelLayout?: Speaker[];
}

/** Whether both have the same rate and channel count. */
export function sameSpec(a: FrameSpec, b: FrameSpec): boolean {
  return a.rate === b.rate && a.channels === b.channels;
}

/** A segment starts this many seconds into its resampler's time, which leaves room for what came before it. */
const LEAD_SECONDS = 4096;

/** Audio with one input rate and one output rate, whose frames may be negative. Equal rates pass through untouched. */
export class Segment {
  /** The input frame that `push` takes next. */
  received: number;
  /** The output frame at which the next segment takes over. */
  stop = Infinity;
  readonly resampler: Resampler;

  /** The output starts at the frame `position`. */
  constructor(
    readonly input: Omit<Excerpt, 'data'>,
    readonly rateOut: number,
    public position: number,
    thinning?: Thinning,
  ) {
    this.resampler = new Resampler(input.rate, rateOut, input.channels, LEAD_SECONDS * rateOut + position, thinning);
    this.received = this.resampler.firstInput - (LEAD_SECONDS * input.rate) / (thinning?.step ?? 1);
  }

  /** The first output frame still to come that falls exactly on an input frame. */
  get nextSharedFrame(): number {
    const period = this.rateOut / greatestCommonDivisor(this.input.rate, this.rateOut);
    return Math.ceil(this.position / period) * period;
  }

  push(data: Float32Array): void {
    this.received += data.length / this.input.channels;
    this.resampler.push(data);
  }

  /** The next `frames` frames of output, or as many as are ready, at the start of `out` or in a new array. */
  pull(frames: number, out?: Float32Array): Float32Array {
    const length = Math.min(frames, this.resampler.available) * this.input.channels;
    const data = out?.subarray(0, length) ?? new Float32Array(length);
    this.position += this.resampler.pull(data);
    return data;
  }
}
