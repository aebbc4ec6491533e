import { AudioError } from '../common/errors.js';
import { checkLimit, type Limits } from '../common/limits.js';
import { type DecodeOptions, desiredShape, rangeOf } from './options.js';
import { resampled } from './rate/resampled.js';
import type { Signal } from './signal.js';
import { cropped, mono, withChannels, withLength } from './stages.js';

/** Applies the shaping options in their documented order. Only what the result needs is ever decoded. */
export function shape(decoded: Signal, options: DecodeOptions, limits: Readonly<Limits>): Signal {
  const { rate = decoded.rate } = options;
  if (options.dtype === 'int32' && (rate !== decoded.rate || (options.mono && decoded.channels > 1))) {
    throw new AudioError('INVALID_ARGUMENT', "dtype 'int32' gives stored integers, so it cannot go with mono or rate");
  }
  checkLimit(limits, 'rate', rate, 'The rate option');
  const range = cropped(decoded, ...rangeOf(options, decoded.rate));
  const signal = resampled([options.mono ? mono(range) : range], rate);
  const [samples, channels] = desiredShape(options, signal.samples, signal.channels);
  return withLength(withChannels(signal, channels), samples);
}
