import { checkInteger, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { type Thinning, ZERO_CROSSINGS } from './resampling/filter-bank.js';
import { scaleDown, Stage } from './resampling/stage.js';

/** The kernel counts phases in 32 bits. */
export const MAX_RATE = 2 ** 31 - 1;
const MAX_CHANNELS = 8192;
/** A filter grows with the ratio of the rates, so a steeper fall than this is taken in steps. */
export const MAX_STAGE_RATIO = 32;
const DECIMATION = 16;
/** Frames that a decimating step rings for on either side of the signal. The next step must hear them. */
const RINGING = ZERO_CROSSINGS * 2;

/** floor(frames × rateOut / rateIn): how many frames resampling gives. */
export function resampledLength(frames: number, rateIn: number, rateOut: number): number {
  return scaleDown(frames, rateOut, rateIn);
}

/**
 * Changes the rate of interleaved audio block by block, with no delay: output frame `j` lies at the time `j / rateOut`.
 * Each output frame has the same bits however the input is split and wherever the output starts.
 */
export class Resampler {
  /** The input frame that the first `push` must start with. */
  readonly firstInput: number;
  /** Input frames of look-ahead. */
  readonly latency: number;
  private readonly stages: Stage[];
  private readonly last: Stage;
  private ended = false;

  /**
   * The output starts at the frame `firstOutput`. With `thinning`, which goes only with a ratio of up to
   * {@link MAX_STAGE_RATIO}, `rateIn` is that of the whole signal, and input is counted in the frames that are kept.
   */
  constructor(
    private readonly rateIn: number,
    private readonly rateOut: number,
    private readonly channels: number,
    firstOutput = 0,
    thinning?: Thinning,
  ) {
    checkInteger('rateIn', rateIn, 1, MAX_RATE);
    checkInteger('rateOut', rateOut, 1, MAX_RATE);
    checkInteger('channels', channels, 1, MAX_CHANNELS);
    checkInteger('firstOutput', firstOutput, 0);
    let factor = 1;
    while (rateIn > rateOut * factor * MAX_STAGE_RATIO) factor *= DECIMATION;
    this.last = new Stage(rateIn, rateOut * factor, channels, firstOutput, factor > 1 ? -RINGING : 0, thinning);
    this.stages = [this.last];
    for (; factor > 1; factor /= DECIMATION) {
      const signalStart = factor > DECIMATION ? -RINGING : 0;
      this.stages.unshift(new Stage(DECIMATION, 1, channels, this.stages[0].input.end, signalStart));
    }
    this.firstInput = this.received;
    this.latency = this.inputEnd(0) - 1;
  }

  /** Output frames that can be pulled now. */
  get available(): number {
    const end = this.ended ? resampledLength(this.received, this.rateIn, this.rateOut) : this.last.outputEnd;
    return Math.max(0, end - this.last.position);
  }

  /** How many more input frames must be pushed before `available` reaches `outputFrames`. */
  inputNeeded(outputFrames: number): number {
    if (this.ended || outputFrames <= 0) return 0;
    return Math.max(0, this.inputEnd(this.last.position + outputFrames - 1) - this.received);
  }

  /** Takes a copy of the next input frames. */
  push(interleaved: Float32Array): void {
    if (this.ended) throw new AudioError('INVALID_ARGUMENT', 'The resampler was given input after its end');
    const frames = interleaved.length / this.channels;
    if (!Number.isInteger(frames)) {
      throw invalidArgument('the number of values', `a multiple of ${this.channels} channels`, interleaved.length);
    }
    this.stages[0].input.extend(frames).set(interleaved);
    this.decimate();
  }

  /** In place of `push` and `end`: takes all the input without a copy. It must not change until the last `pull`. */
  pushAll(interleaved: Float32Array): void {
    this.stages[0].input.adopt(interleaved);
    this.end();
  }

  /** Ends the input. What follows counts as zeros, and the output stops at `resampledLength` of the input. */
  end(): void {
    if (this.ended) return;
    this.ended = true;
    this.decimate();
  }

  /** Writes as many interleaved frames as are available and fit, and returns how many. */
  pull(out: Float32Array): number {
    const frames = Math.min(this.available, Math.floor(out.length / this.channels));
    this.last.pull(out.subarray(0, frames * this.channels));
    return frames;
  }

  /** Optional, after the last `pull`: it lets the next resampler use the same memory. */
  close(): void {
    this.stages[0].input.close();
  }

  private get received(): number {
    return this.stages[0].input.end;
  }

  private inputEnd(output: number): number {
    return this.stages.reduceRight((end, stage) => stage.inputEnd(end - 1), output + 1);
  }

  /** Moves all that it can through the stages before the last. */
  private decimate(): void {
    for (let i = 0; i + 1 < this.stages.length; i++) {
      const stage = this.stages[i];
      const end = this.ended ? Math.floor(stage.input.end / DECIMATION) + RINGING : stage.outputEnd;
      if (end > stage.position) stage.pull(this.stages[i + 1].input.extend(end - stage.position));
    }
  }
}
