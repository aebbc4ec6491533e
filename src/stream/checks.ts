import { checkInteger, checkNumber, checkOptions, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { checkChannels, checkSpeakers } from '../dsp/channel-mixer.js';
import type { FrameSpec } from '../resource/rate/segment.js';
import type { AudioBlock } from './block.js';

/** Returns `value` if it can be a sample rate. */
export function checkRate(name: string, value: unknown): number {
  return checkInteger(name, value, 1, DEFAULT_LIMITS.rate);
}

/** Returns `value` if it is a length of time to wait, which may be `Infinity`. */
export function checkSeconds(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0) return value;
  throw invalidArgument(name, 'a number of seconds, at least 0', value);
}

/** Returns `value` if it is an `AbortSignal` or is left out. */
export function checkSignal(value: unknown): AbortSignal | undefined {
  const signal = value as AbortSignal | undefined;
  if (signal === undefined || typeof signal?.addEventListener === 'function') return signal;
  throw invalidArgument('signal', 'an AbortSignal', value);
}

/** Checks everything in a block but its samples. */
export function checkBlockFields(block: Omit<AudioBlock, 'data'>): void {
  checkOptions(block, 'each block');
  if (ArrayBuffer.isView(block)) {
    throw invalidArgument('each block', '{ data, channels, rate, … }, as audio.decodeStream makes from bytes', block);
  }
  checkChannels('block.channels', block.channels);
  if (block.channelLayout !== undefined) checkSpeakers('block.channelLayout', block.channelLayout, block.channels);
  checkRate('block.rate', block.rate);
  checkNumber('block.timestamp', block.timestamp);
  checkInteger('block.position', block.position);
}

/** How many frames an interleaved array holds. */
export function countFrames(data: ArrayLike<number>, channels: number): number {
  if (data.length % channels === 0) return data.length / channels;
  throw invalidArgument('the length of the data', `a multiple of ${channels} channels`, data.length);
}

/** Checks a block, and gives its length in frames. */
export function checkBlock(block: AudioBlock): number {
  checkBlockFields(block);
  if (block.data?.[Symbol.toStringTag] !== 'Float32Array') {
    throw invalidArgument('block.data', 'an interleaved Float32Array, which stream.convert can make', block.data);
  }
  return countFrames(block.data, block.channels);
}

/** The error for a change of rate or channels that `what` cannot follow. */
export function specChanged(what: string, from: FrameSpec, to: FrameSpec): AudioError {
  const text = ({ rate, channels }: FrameSpec): string => `{ rate: ${rate}, channels: ${channels} }`;
  return new AudioError(
    'UNSUPPORTED',
    `The stream changed from ${text(from)} to ${text(to)}, which ${what} cannot follow. ` +
      `Pipe it through stream.convert(${text(from)}) first`,
  );
}
