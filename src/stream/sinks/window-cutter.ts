import { checkChoice, checkInteger, checkOptionNames } from '../../common/arguments.js';
import { checkLimit, DEFAULT_LIMITS } from '../../common/limits.js';
import { Windowing } from '../../dsp/windowing.js';
import { sameSpec } from '../../resource/rate/segment.js';
import { type AudioBlock, speakersField } from '../block.js';
import { checkBlock, specChanged } from '../checks.js';
import { Marks, Timeline } from '../timeline.js';

/** How a stream is cut into windows. */
export interface WindowShape {
  /** Frames in a window. */
  frameLength: number;
  /** Frames from the start of one window to the start of the next. By default `frameLength`. */
  frameStep?: number;
  /** True to pad the windows that run past the end, or into a jump in time, with zeros. By default they are left out. */
  padEnd?: boolean;
}

/** The names in {@link WindowShape}. */
export const SHAPE_OPTIONS = ['frameLength', 'frameStep', 'padEnd'];

/** An unbroken stretch of the stream. Its frames are counted from 0. */
interface Stretch {
  first: Omit<AudioBlock, 'data'>;
  frames: Windowing;
  marks: Marks;
}

/** The synchronous core of `stream.windows`. No window spans a jump in time: the first after one starts at the jump. */
export class WindowCutter {
  private readonly length: number;
  private readonly step: number;
  private readonly padEnd: boolean;
  private readonly timeline = new Timeline();
  private stretch?: Stretch;

  /** Checks the options. */
  constructor(shape: WindowShape) {
    checkOptionNames(shape, SHAPE_OPTIONS);
    this.length = checkInteger('frameLength', shape.frameLength, 1);
    this.step = checkInteger('frameStep', shape.frameStep ?? this.length, 1);
    this.padEnd = checkChoice('padEnd', shape.padEnd ?? false, [true, false]);
  }

  /** The windows that `block` completes, each cut as it is asked for. Take them all before the next call. */
  *push(block: AudioBlock): Generator<AudioBlock> {
    const count = checkBlock(block);
    if (count === 0) return;
    const { data, ...first } = block;
    if (this.stretch && !sameSpec(this.stretch.first, block)) throw specChanged('windows', this.stretch.first, block);
    checkLimit(DEFAULT_LIMITS, 'values', this.length * block.channels, 'the number of values in a window');
    const jumped = this.timeline.follow(block.timestamp, count, block.rate) !== 0;
    if (jumped) yield* this.flush();
    this.stretch ??= { first, frames: new Windowing(block.channels, this.step), marks: new Marks() };
    const { frames, marks } = this.stretch;
    if (block.discontinuous || jumped) marks.add(frames.end, frames.end + (block.discontinuous ? count : 0));
    frames.extend(count).set(data);
    yield* this.cut(this.stretch, frames.end - this.length);
  }

  /** The padded windows at the end, if `padEnd` is set. */
  *flush(): Generator<AudioBlock> {
    const { stretch } = this;
    this.stretch = undefined;
    if (stretch && this.padEnd) yield* this.cut(stretch, stretch.frames.end - 1);
  }

  private *cut({ first, frames, marks }: Stretch, lastStart: number): Generator<AudioBlock> {
    const { rate, channels, channelLayout } = first;
    for (let start; (start = frames.next) <= lastStart;) {
      const data = frames.cut(new Float32Array(this.length * channels));
      const place = { position: first.position + start, timestamp: first.timestamp + start / rate };
      const discontinuous = marks.take(start + this.length, frames.next);
      yield { data, channels, ...speakersField(channelLayout), rate, ...place, discontinuous };
    }
  }
}
