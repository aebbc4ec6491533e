import { checkNumber, checkOptionNames } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import type { Speaker } from '../../common/speakers.js';
import type { FrameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { checkBlock } from '../checks.js';
import { Converter } from '../convert/converter.js';
import { Timeline } from '../timeline.js';

/** How one input goes into a mix. */
export interface MixerInputOptions {
  /** What its samples are multiplied by. Default 1. */
  gain?: number;
  /** Seconds added to its timestamps, or `'now'` to start it wherever the mix is when it arrives. Default 0. */
  offset?: number | 'now';
}

/** The frames of a mix's output. The mixer moves `position`, and its inputs read it. */
export interface MixGrid extends FrameSpec {
  /** What every input is mixed into, unless there are too many channels to tell. */
  speakers?: Speaker[];
  /** Whether an input stated its speakers, so that the output can. */
  statesSpeakers: boolean;
  /** The time of frame 0. */
  start: number;
  /** The first frame that has not been given out. */
  position: number;
  /** Frames in a block. */
  blockFrames: number;
  /** Bounds on gaps and overlaps. */
  limits: Readonly<Limits>;
  /** Told of lost audio. */
  warn: (warning: AudioError) => void;
}

const LATE_ADVICE = "Raise a live mix's latency, or give a stream that joins late offset: 'now'";

/** One input of a `Mixer`. */
export class MixerInput {
  /** Frames, at the mix's rate, that were left out because their time had passed. */
  dropped = 0;
  /** True once `end` has been called. */
  ended = false;
  /** The gain is `target + slope × left`, where `left` is what remains of a ramp, in seconds of the mix. */
  private ramp = { target: 1, slope: 0, left: 0 };
  private offset: number | 'now';
  private grid?: MixGrid;
  private converter?: Converter;
  /** Blocks that came before the mix knew its rate and channels. */
  private early: AudioBlock[] = [];
  /** Converted blocks, whose positions are frames of the mix. */
  private queue: AudioBlock[] = [];
  private readonly sourceTime = new Timeline();
  private readonly convertedTime = new Timeline();
  private nextSourcePosition = -Infinity;
  /** Seconds that loops which restart their positions have taken so far. */
  private looped = 0;
  /** The frame of the mix at which a block that carries on would start. */
  private next = 0;
  private reached = -Infinity;
  private overlap = 0;
  private lostAudio = false;

  /** @internal */
  constructor(options: MixerInputOptions) {
    checkOptionNames(options, ['gain', 'offset']);
    this.gain = options.gain ?? 1;
    this.offset = options.offset === 'now' ? 'now' : checkNumber('offset', options.offset ?? 0);
  }

  /** What its samples are multiplied by. A change applies from the next block of the mix. */
  get gain(): number {
    return this.ramp.target + this.ramp.slope * this.ramp.left;
  }

  /** Takes any finite number, and ends any ramp. */
  set gain(gain: number) {
    this.rampGain(gain, 0);
  }

  /** Moves the gain in a straight line to `gain`, over `duration` seconds of the mix from its next block on. */
  rampGain(gain: number, duration: number): void {
    const distance = this.gain - checkNumber('gain', gain);
    const slope = checkNumber('duration', duration, 0) > 0 ? distance / duration : 0;
    this.ramp = { target: gain, slope, left: duration };
  }

  /** True while the mix's next block is waiting for this input. */
  get starved(): boolean {
    if (this.ended) return false;
    return this.grid ? this.reached < this.grid.position + this.grid.blockFrames : this.early.length === 0;
  }

  /** Takes the next block, which may have any rate and channels. Blocks after `end` are ignored. */
  push(block: AudioBlock): void {
    const frames = checkBlock(block);
    if (frames === 0 || this.ended) return;
    const jump = this.sourceTime.follow(block.timestamp, frames, block.rate);
    if (jump < 0 && block.discontinuous && block.position < this.nextSourcePosition) this.looped -= jump;
    this.nextSourcePosition = block.position + frames;
    const timed = { ...block, timestamp: block.timestamp + this.looped };
    if (this.grid) this.place(this.grid, this.converter?.push(timed));
    else this.early.push({ ...timed, data: timed.data.slice() });
  }

  /** Ends this input. What it has been given is still played. */
  end(): void {
    this.ended = true;
    if (this.grid) this.place(this.grid, this.converter?.flush());
  }

  /** @internal The first block and its time in the mix, while the mix has not begun. */
  get opening(): (AudioBlock & { time?: number }) | undefined {
    const [first] = this.early;
    return first && { ...first, time: this.offset === 'now' ? undefined : first.timestamp + this.offset };
  }

  /** @internal The frames of the mix that queued audio spans, if there is any. */
  get span(): { from: number; to: number } | undefined {
    return this.queue.length === 0 ? undefined : { from: this.queue[0].position, to: this.reached };
  }

  /** @internal */
  attach(grid: MixGrid): void {
    const converter = new Converter({ rate: grid.rate, channels: grid.channels, channelLayout: grid.speakers });
    this.grid = grid;
    this.converter = converter;
    for (const block of this.early.splice(0)) this.place(grid, converter.push(block));
    if (this.ended) this.end();
  }

  /** @internal Adds this input to the mix's next block, and tells whether any of it was missing or marked. */
  addTo(sum: Float32Array, { position, channels, rate }: MixGrid): boolean {
    const { queue } = this;
    const { target, slope, left } = this.ramp;
    const end = position + sum.length / channels;
    let marked = this.lostAudio || this.starved;
    let used = 0;
    for (const { data, position: start, discontinuous } of queue) {
      if (start >= end) break;
      const shift = (start - position) * channels;
      const stop = Math.min(sum.length, shift + data.length);
      for (let i = Math.max(0, shift); i < stop; i++) {
        const gain = left > 0 ? target + slope * Math.max(0, left - Math.floor(i / channels) / rate) : target;
        sum[i] += gain * data[i - shift];
      }
      marked ||= discontinuous;
      if (shift + data.length <= sum.length) used++;
    }
    queue.splice(0, used);
    this.ramp.left = Math.max(0, left - (end - position) / rate);
    this.lostAudio = false;
    return marked;
  }

  private place(grid: MixGrid, blocks: AudioBlock[] = []): void {
    const { rate, channels, start, position } = grid;
    for (const block of blocks) {
      const frames = block.data.length / channels;
      if (this.offset === 'now') this.offset = start + position / rate - block.timestamp;
      const first = !this.convertedTime.started;
      // Only a jump is rounded to a frame, so that blocks which carry on can never be a frame apart.
      if (this.convertedTime.follow(block.timestamp, frames, rate) !== 0 || first) {
        this.next = Math.round((block.timestamp + this.offset - start) * rate);
      }
      const late = Math.min(frames, Math.max(0, position - this.next, this.reached - this.next));
      this.overlap = this.next + frames <= this.reached ? this.overlap + frames : 0;
      checkLimit(grid.limits, 'gapSeconds', this.overlap / rate, 'the time for which an input of the mix has repeated');
      if (late > 0 && this.dropped === 0) {
        const problem = `An input's audio for ${(start + this.next / rate).toFixed(3)} s came too late for the mix`;
        grid.warn(new AudioError('LIMIT', `${problem} and is left out. ${LATE_ADVICE}`));
      }
      this.dropped += late;
      this.lostAudio ||= late > 0;
      if (late < frames)
        this.queue.push({ ...block, data: block.data.subarray(late * channels), position: this.next + late });
      this.next += frames;
      this.reached = Math.max(this.reached, this.next);
    }
  }
}
