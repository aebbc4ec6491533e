import { resampledLength } from '../../dsp/resampler.js';
import { FrameQueue } from '../../dsp/resampling/frame-queue.js';
import { type BlockSpec, sameSpec } from '../checks.js';
import { glide, mirror } from './seams.js';
import { Segment } from './segment.js';

/** Interleaved frames at one rate. */
export interface Run extends BlockSpec {
  /** The samples. */
  data: Float32Array;
}

/** Input kept for the filter of a rate yet to be asked for. It is enough for a fall in rate of over 200 times. */
const HISTORY_FRAMES = 8192;

/** Resamples one unbroken stretch of audio whose input and output rates may both change on the way. */
export class RateChanger {
  /** The rates in force. */
  segment: Segment;
  private history: FrameQueue;
  /** Seconds by which the audio is later than its place in the output. Changes of input keep it within half a frame. */
  private lag = 0;
  /** The part of a frame by which the last change of input shifted the audio, until that has been smoothed over. */
  private shift = 0;
  private lastFrame?: Float32Array;

  /** Starts from silence. */
  constructor({ rate, channels }: BlockSpec, rateOut: number) {
    this.segment = new Segment({ rate, channels }, rateOut);
    this.history = new FrameQueue(channels, 0);
  }

  /** Takes at least one frame, and gives the output that is ready. Some runs may be empty. */
  process(input: Run, rateOut: number): Run[] {
    const runs = sameSpec(input, this.segment.input) ? [] : [this.changeInput(input, rateOut)];
    const { segment, history } = this;
    history.dropBefore(history.end - HISTORY_FRAMES - segment.latency);
    history.extend(input.data.length / input.channels).set(input.data);
    if (rateOut === segment.rateOut) return [...runs, this.run(input.data)];
    // The new rate takes over on a frame that input and output share, and hears the real audio on both sides of it.
    const shared = segment.nextSharedFrame;
    runs.push(this.run(input.data, shared.output));
    if (segment.emitted < shared.output) return runs;
    const ahead = segment.received - shared.input;
    this.segment = new Segment(segment.input, rateOut, (frames) => this.recall(frames, ahead));
    return [...runs, this.run(this.recall(ahead))];
  }

  /** Gives the output that was held back, as if silence followed. */
  finish(): Run {
    const { received, input, rateOut } = this.segment;
    return this.drain(
      resampledLength(received, input.rate, rateOut),
      (frames) => new Float32Array(frames * input.channels),
    );
  }

  private changeInput({ data, rate, channels }: Run, rateOut: number): Run {
    const { segment, history } = this;
    const length = (segment.received * segment.rateOut) / segment.input.rate;
    const resampled = segment.rateOut !== segment.input.rate;
    const stop = resampled ? Math.max(segment.emitted, Math.round(length + this.lag * segment.rateOut)) : length;
    const tail = this.drain(stop, (frames) =>
      mirror(this.recall(Math.min(frames + 1, history.end)), segment.input.channels, frames, 'after'),
    );
    const excess = (stop - length) / segment.rateOut;
    this.lag -= excess;
    this.shift = rateOut === segment.rateOut ? excess * rateOut : 0;
    this.segment = new Segment({ rate, channels }, rateOut, (frames) => mirror(data, channels, frames, 'before'));
    this.history = new FrameQueue(channels, 0);
    return tail;
  }

  /** The `frames` frames of input that end `back` frames ago. */
  private recall(frames: number, back = 0): Float32Array {
    const data = new Float32Array(frames * this.segment.input.channels);
    this.history.read(this.history.end - back - frames, data);
    return data;
  }

  private drain(stop: number, after: (frames: number) => Float32Array): Run {
    return this.run(after(this.segment.inputNeeded(stop - this.segment.emitted)), stop);
  }

  private run(input: Float32Array, stop?: number): Run {
    const { channels } = this.segment.input;
    const data = this.segment.process(input, stop);
    if (data.length > 0) {
      if (this.shift !== 0 && this.lastFrame?.length === channels) glide(data, this.lastFrame, this.shift);
      this.shift = 0;
      this.lastFrame = data.slice(-channels);
    }
    return { data, channels, rate: this.segment.rateOut };
  }
}
