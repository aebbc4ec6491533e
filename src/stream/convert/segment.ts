import { greatestCommonDivisor } from '../../common/integers.js';
import { Resampler } from '../../dsp/resampler.js';
import type { BlockSpec } from '../checks.js';

/** A segment starts this many seconds into its resampler's time, which leaves room for what came before it. */
const LEAD_SECONDS = 4096;

/** A stretch of audio with one input rate and one output rate. Equal rates pass through untouched. */
export class Segment {
  /** Input frames so far. */
  received = 0;
  /** Output frames so far. */
  emitted = 0;
  private readonly resampler: Resampler;

  /** `before` gives as many frames from before the start as it is asked for. Without it, they are silent. */
  constructor(
    readonly input: BlockSpec,
    readonly rateOut: number,
    before = (frames: number): Float32Array => new Float32Array(frames * input.channels),
  ) {
    this.resampler = new Resampler(input.rate, rateOut, input.channels, LEAD_SECONDS * rateOut);
    this.resampler.push(before(LEAD_SECONDS * input.rate - this.resampler.firstInput));
  }

  /** Input frames of look-ahead. */
  get latency(): number {
    return this.resampler.latency;
  }

  /** The first output frame still to come that falls exactly on an input frame, and that input frame. */
  get nextSharedFrame(): { output: number; input: number } {
    const sharedPerSecond = greatestCommonDivisor(this.input.rate, this.rateOut);
    const index = Math.ceil(this.emitted / (this.rateOut / sharedPerSecond));
    return { output: index * (this.rateOut / sharedPerSecond), input: index * (this.input.rate / sharedPerSecond) };
  }

  /** How many more frames must go in for `frames` more to come out. */
  inputNeeded(frames: number): number {
    return this.resampler.inputNeeded(frames);
  }

  /** Takes input, and gives the output that is ready, stopping before the output frame `stop`. */
  process(data: Float32Array, stop = Infinity): Float32Array {
    const { channels } = this.input;
    this.received += data.length / channels;
    this.resampler.push(data);
    const frames = Math.max(0, Math.min(this.resampler.available, stop - this.emitted));
    this.emitted += frames;
    const out = new Float32Array(frames * channels);
    this.resampler.pull(out);
    return out;
  }
}
