import { checkChoice, checkInteger, checkOptions } from '../../common/arguments.js';
import type { Loop } from '../../formats/format.js';
import type { RangeOptions } from '../../resource/options.js';
import { resolveSourceOptions, type SourceOptions } from '../../source/options.js';
import { checkStreamOptions, type StreamDecodeOptions } from '../decode/options.js';

/** What `play` plays. A range applies to each track. With `track: 'all'`, tracks may differ in rate and channels. */
export interface PlayOptions extends StreamDecodeOptions, RangeOptions, SourceOptions {
  /** How many more times each track's loop plays before the track runs to its end. Default 0; `Infinity` never ends. */
  loops?: number;
  /** The span to repeat, in the file's own samples. Default: the file's first loop points, or else all that is played. */
  loop?: Loop;
  /** `'rising'` (default) counts positions and timestamps on through loops, seeks and tracks; `'restart'` gives the track's own. */
  positions?: 'rising' | 'restart';
  /** The most frames in a block. Default 4096. */
  blockFrames?: number;
}

const PLAY_OPTIONS = [
  ...['format', 'track', 'start', 'stop', 'offset', 'duration', 'loops', 'loop', 'positions', 'blockFrames'],
  ...['headers', 'signal', 'timeout', 'retries', 'retryDelay', 'cacheBytes'],
];

/** Returns `value` if it is a number of repeats. */
export function checkLoops(value: unknown): number {
  return value === Infinity ? value : checkInteger('loops', value, 0);
}

/** Checks the options that can be judged without the source. */
export function checkPlayOptions(options: PlayOptions): void {
  checkStreamOptions(options, PLAY_OPTIONS);
  resolveSourceOptions(options);
  const { loops = 0, loop = { start: 0 }, positions = 'rising', blockFrames = 1 } = options;
  checkLoops(loops);
  checkOptions(loop, 'loop');
  checkInteger('loop.start', loop.start, 0);
  if (loop.stop !== undefined) checkInteger('loop.stop', loop.stop, loop.start + 1);
  checkChoice('positions', positions, ['rising', 'restart']);
  checkInteger('blockFrames', blockFrames, 1);
}
