import { AudioError } from '../common/errors.js';
import { checkLimit, type Limits } from '../common/limits.js';
import { type DecodeOptions, desiredShape, rangeOf } from './options.js';
import { resampled } from './rate/resampled.js';
import { mixedRange, resampledRange } from './reduction.js';
import type { Signal } from './signal.js';
import { withChannels, withLength } from './stages.js';
import type { IndexedTrack } from './track-signal.js';

/** The samples of each track that a range covers. The range is in samples of `clock`, whatever each track's rate. */
function rangesIn(tracks: readonly IndexedTrack[], range: number[], clock: number): [number, number][] {
  let passed = 0;
  return tracks.map(({ track, index: { samples } }) => {
    const scale = track.codec.rate / clock;
    const [start, stop] = range.map((at) => Math.max(0, Math.min(samples, Math.round((at - passed) * scale))));
    passed += samples / scale;
    return [start, stop];
  });
}

/**
 * Joins tracks and applies the shaping options in their documented order. The options must make the tracks agree in
 * rate and channels. Only what the result needs is ever decoded.
 */
export function shape(tracks: readonly IndexedTrack[], options: DecodeOptions, limits: Readonly<Limits>): Signal {
  const storedRate = tracks[0].track.codec.rate;
  const { rate = storedRate, mono = false } = options;
  const isAltered = tracks.some(({ track: { codec } }) => codec.rate !== rate || (mono && codec.channels > 1));
  if (options.dtype === 'int32' && isAltered) {
    throw new AudioError('INVALID_ARGUMENT', "dtype 'int32' gives stored integers, so it cannot go with mono or rate");
  }
  checkLimit(limits, 'rate', rate, 'The rate option');
  const ranges = rangesIn(tracks, rangeOf(options, storedRate), storedRate);
  const [, channels] = desiredShape(options, 0, mono ? 1 : tracks[0].track.codec.channels);
  const part = (track: IndexedTrack, i: number): Signal =>
    withChannels(mixedRange(track, ...ranges[i], mono), channels);
  const signal =
    tracks.length === 1
      ? withChannels(resampledRange(tracks[0], ...ranges[0], mono, rate), channels)
      : resampled(tracks.map(part), rate);
  return withLength(signal, desiredShape(options, signal.samples, channels)[0]);
}
