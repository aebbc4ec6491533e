import { checkChoice, checkOptionNames, checkOptions } from '../common/arguments.js';
import type { AudioBlock } from './block.js';
import { checkBlock, checkSeconds } from './checks.js';
import { Timeline } from './timeline.js';

/** Options of `stream.align`. */
export interface AlignOptions {
  /** Seconds of drift that count as jitter. Default 0.04. */
  threshold?: number;
  /** Seconds of audio for which drift must stay over the threshold to be a discontinuity. Default 1. */
  wait?: number;
  /** True if blocks arrive last first, so that each ends where the one before it began. */
  reverse?: boolean;
}

/** A block as a capture device gives it: timed roughly, and perhaps not counted. */
export type CapturedBlock = Omit<AudioBlock, 'position' | 'discontinuous'> & Partial<AudioBlock>;

/** The synchronous core of `stream.align`. */
export class Aligner {
  /** The direction of play. A change takes effect at the next block, which is a discontinuity. */
  reverse: boolean;
  /** Seconds by which the latest block's own timestamp was later than the one it was given. */
  drift = 0;
  private readonly threshold: number;
  private readonly wait: number;
  private readonly timeline = new Timeline();
  private wasReverse: boolean;
  private driftingSince?: number;
  private position = 0;

  /** Checks the options. */
  constructor(options: AlignOptions = {}) {
    checkOptionNames(options, ['threshold', 'wait', 'reverse']);
    this.threshold = checkSeconds('threshold', options.threshold ?? 0.04);
    this.wait = checkSeconds('wait', options.wait ?? 1);
    this.reverse = this.wasReverse = checkChoice('reverse', options.reverse ?? false, [true, false]);
  }

  /** The same samples with a perfect timestamp. A block that comes marked discontinuous is taken at its word. */
  push(captured: CapturedBlock): AudioBlock {
    checkOptions(captured, 'each block');
    const block = {
      ...captured,
      position: captured.position ?? this.position,
      discontinuous: !!captured.discontinuous,
    };
    const frames = checkBlock(block);
    const { timeline, reverse } = this;
    // The edge of the block that should touch the block before it.
    const edge = block.timestamp + (reverse ? frames / block.rate : 0);
    const first = !timeline.started;
    if (first || block.discontinuous) this.position = block.position;
    if (!first) block.discontinuous ||= reverse !== this.wasReverse || this.hasDrifted(edge);
    if (first || block.discontinuous) {
      timeline.restart(edge, block.rate);
      this.driftingSince = undefined;
    }
    this.wasReverse = reverse;
    const aligned = timeline.time;
    timeline.advance(reverse ? -frames : frames, block.rate);
    this.drift = edge - aligned;
    block.timestamp = reverse ? timeline.time : aligned;
    block.position = this.position;
    this.position += frames;
    return block;
  }

  /** The wait is measured in audio rather than by the timestamps, which may be stuck. */
  private hasDrifted(edge: number): boolean {
    const now = this.timeline.time;
    const nanosecond = 1e-9;
    if (Math.abs(edge - now) <= this.threshold + nanosecond) {
      this.driftingSince = undefined;
      return false;
    }
    this.driftingSince ??= now;
    return Math.abs(now - this.driftingSince) >= this.wait - nanosecond;
  }
}

/** A stream around an {@link Aligner}. */
export type AlignStream = TransformStream<CapturedBlock, AudioBlock> & {
  /** The aligner that does the work. */
  readonly aligner: Aligner;
};

/** Turns jittery timestamps into perfect ones, and declares a discontinuity only for drift that lasts. */
export function align(options?: AlignOptions): AlignStream {
  const aligner = new Aligner(options);
  const stream = new TransformStream<CapturedBlock, AudioBlock>({
    transform: (block, output) => output.enqueue(aligner.push(block)),
  });
  return Object.assign(stream, { aligner });
}
