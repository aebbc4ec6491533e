import { greatestCommonDivisor } from '../../common/integers.js';
import { resampledLength } from '../../dsp/resampler.js';
import { FrameQueue } from '../../dsp/resampling/frame-queue.js';
import type { Signal } from '../signal.js';
import { across, Crossfade, fitted } from './seams.js';
import { type Excerpt, type FrameSpec, sameSpec, Segment } from './segment.js';

/** Input kept for the filter of a rate yet to come. It is enough for a fall in rate of over 200 times. */
const HISTORY_FRAMES = 8192;
const FADE_FRAMES = 64;
/** A change of the output's rate by up to this fraction corrects a drift, and cannot wait. */
const SMALL_CHANGE = 0.02;
/** A shift of less than this many frames is a rounding error. */
const NO_SHIFT = 1e-6;

/** A place in the output of a part, which is a stretch of input with one rate and channel count. */
export interface PartPlace {
  /** Counted from the part's start. */
  frame: number;
  /** The fraction of an output frame that the parts before it were too short by. */
  owed: number;
}

/** The output frames of a part that another follows: its own whole frames, and one more when the fractions add up. */
export function partEnd(frames: number, rateIn: number, rateOut: number, owed: number): PartPlace {
  const fraction = owed + (((frames % rateIn) * rateOut) % rateIn) / rateIn;
  const extra = fraction > 1 - NO_SHIFT ? 1 : 0;
  return { frame: resampledLength(frames, rateIn, rateOut) + extra, owed: fraction - extra };
}

/**
 * Resamples unbroken audio whose input and output rates may both change on the way. The output does not depend on how
 * the input is cut, and a seam touches only the frames near it, so a reader can start anywhere.
 */
export class RateChanger {
  /** The rates in force. */
  segment: Segment;
  /** Set by a caller whose rates never change, which spares a copy of the input. */
  isSteady = false;
  /** Segments that have stopped, with output left to give. The last may still wait to hear the start of the next. */
  private readonly earlier: { segment: Segment; fadeFrames: number }[] = [];
  private isWaiting = false;
  private fade?: Crossfade;
  private history: FrameQueue;
  private owed: number;

  /** Starts from silence, or at a later place. The first push must then start with the frame `segment.received`. */
  constructor(
    { rate, channels, thinning }: FrameSpec & Pick<Signal, 'thinning'>,
    rateOut: number,
    { frame, owed }: PartPlace = { frame: 0, owed: 0 },
  ) {
    this.segment = new Segment({ rate, channels }, rateOut, frame, thinning);
    this.segment.push(new Float32Array(Math.max(0, -this.segment.received) * channels));
    this.history = new FrameQueue(channels, 0);
    this.owed = owed;
  }

  /** Takes a copy of at least one frame. Pull all that is ready before the next push. */
  push(input: Excerpt, rateOut = this.segment.rateOut): void {
    if (!sameSpec(input, this.segment.input)) this.changeInput(input, rateOut);
    const { segment, history } = this;
    segment.input.channelLayout = input.channelLayout;
    if (this.isSteady) return segment.push(input.data);
    if (!this.isWaiting) history.dropBefore(history.end - this.historyFrames);
    history.extend(input.data.length / input.channels).set(input.data);
    segment.push(input.data);
    this.closeSeam(false);
    if (rateOut !== segment.rateOut && !this.isWaiting) this.changeOutput(rateOut);
  }

  /** Releases the output that is held back, as if silence followed. */
  end(): void {
    this.closeSeam(true);
    this.segment.resampler.end();
  }

  /** The next output, at the start of `out` or in a new array. Undefined if that takes more input. */
  pull(out?: Float32Array): Excerpt | undefined {
    const [stopped] = this.earlier;
    if (this.isWaiting && this.earlier.length === 1) return undefined;
    const { segment } = stopped ?? this;
    const isOver = segment.position >= segment.stop;
    const data = isOver ? segment.pull(stopped.fadeFrames) : segment.pull(segment.stop - segment.position, out);
    const excerpt = { ...segment.input, data, rate: segment.rateOut };
    this.fade?.apply(data, excerpt.channels);
    if (!isOver) return data.length > 0 ? excerpt : undefined;
    this.earlier.shift();
    this.fade = new Crossfade(fitted(excerpt, (this.earlier[0] ?? this).segment.input));
    return this.pull(out);
  }

  private get historyFrames(): number {
    return HISTORY_FRAMES + 2 * this.segment.resampler.latency;
  }

  private changeInput({ rate, channels }: FrameSpec, rateOut: number): void {
    this.closeSeam(true);
    const { segment, history } = this;
    const { frame, owed } = partEnd(segment.received, segment.input.rate, segment.rateOut, this.owed);
    const next = new Segment({ rate, channels }, rateOut, 0);
    const tail = this.recall(Math.min(history.end, this.historyFrames));
    next.push(across(tail, 'before', next.input, -next.received));
    this.handOver(next, frame, owed, rateOut === segment.rateOut ? FADE_FRAMES : 0);
    this.history = new FrameQueue(channels, 0);
    this.isWaiting = true;
  }

  /** Gives the segment before a change of input what follows it, once there is enough of that or will be no more. */
  private closeSeam(isLastChance: boolean): void {
    if (!this.isWaiting) return;
    const { segment, fadeFrames } = this.earlier[this.earlier.length - 1];
    const frames = segment.resampler.inputNeeded(segment.stop + fadeFrames - segment.position);
    const needed = new Segment(this.segment.input, segment.input.rate, 0);
    const head = frames === 0 ? 0 : needed.received + needed.resampler.inputNeeded(frames);
    if (this.history.end < head && !isLastChance) return;
    const heard = Math.min(head, this.history.end);
    segment.push(across(this.recall(heard, this.history.end - heard), 'after', segment.input, frames));
    this.isWaiting = false;
  }

  /**
   * A new rate takes over on a frame that input and output share, which leaves no trace. That can be a second away, so
   * a small change takes over at once, on the nearest phase that its filter has.
   */
  private changeOutput(rateOut: number): void {
    const { segment } = this;
    const { input, position } = segment;
    const isSmall = Math.abs(rateOut / segment.rateOut - 1) <= SMALL_CHANGE;
    const stop = isSmall ? position : segment.nextSharedFrame;
    if (position + segment.resampler.available < stop) return;
    const seconds = Math.floor(stop / segment.rateOut);
    const ideal = ((stop % segment.rateOut) * input.rate) / segment.rateOut;
    const divisor = greatestCommonDivisor(input.rate, rateOut);
    const [up, down] = [rateOut / divisor, input.rate / divisor];
    const phases = Math.round((ideal - (isSmall ? (this.owed * input.rate) / rateOut : 0)) * up);
    let first = 0;
    while ((first * down - phases) % up !== 0) first++;
    const next = new Segment(input, rateOut, first);
    const origin = seconds * input.rate + (phases - first * down) / up;
    next.push(this.recall(Math.max(0, segment.received - origin - next.received)).data);
    this.handOver(next, stop, this.owed + ((phases / up - ideal) * rateOut) / input.rate, FADE_FRAMES);
  }

  private handOver(next: Segment, stop: number, owed: number, fadeFrames: number): void {
    this.segment.stop = stop;
    this.earlier.push({ segment: this.segment, fadeFrames: Math.abs(owed - this.owed) < NO_SHIFT ? 0 : fadeFrames });
    this.segment = next;
    this.owed = owed;
  }

  /** The `frames` frames of input that end `back` frames ago. */
  private recall(frames: number, back = 0): Excerpt {
    const data = new Float32Array(frames * this.segment.input.channels);
    this.history.read(this.history.end - back - frames, data);
    return { ...this.segment.input, data };
  }
}
