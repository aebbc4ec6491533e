// Decodes only what a mono or low-rate result needs, where the codec can leave the rest out.
import type { Needs } from '../codecs/codec.js';
import { MAX_STAGE_RATIO } from '../dsp/resampler.js';
import { STOP_BAND, ZERO_CROSSINGS } from '../dsp/resampling/filter-bank.js';
import { GRID_STEP } from '../formats/format.js';
import { resampled } from './rate/resampled.js';
import type { Signal } from './signal.js';
import { cropped, joined, mono } from './stages.js';
import { type IndexedTrack, trackSignal } from './track-signal.js';

/** Outputs at each end whose filter may reach past the range. */
const EDGE_OUTPUTS = ZERO_CROSSINGS + 8;
/** A shorter result would lose more by decoding its edges apart than it gains. */
const LEAST_OUTPUTS = 4096;

function reduced(indexed: IndexedTrack, start: number, stop: number, needs: Needs): Signal | undefined {
  const reduction = indexed.codec.reduce?.(indexed.track.codec, needs);
  if (!reduction) return undefined;
  const signal = trackSignal(indexed, start, stop, reduction);
  return needs.mono ? mono(signal) : signal;
}

/** A range of a track at its own rate: the mean of its channels if `isMono`. */
export function mixedRange(indexed: IndexedTrack, start: number, stop: number, isMono: boolean): Signal {
  const whole = trackSignal(indexed, start, stop);
  if (!isMono || whole.channels === 1) return whole;
  return reduced(indexed, start, stop, { mono: true, bandwidth: Infinity, maxStep: 1 }) ?? mono(whole);
}

/**
 * The same at `rate`. Cutting a range out spreads its high frequencies over all the others, so the outputs at its two
 * ends come from the whole band, and only those between from the band that the resampler passes. A break in the track
 * does the same, so a track with one is decoded in the whole band.
 */
export function resampledRange(
  indexed: IndexedTrack,
  start: number,
  stop: number,
  isMono: boolean,
  rate: number,
): Signal {
  const whole = resampled([mixedRange(indexed, start, stop, isMono)], rate);
  if (indexed.index.hasBreaks) return whole;
  const { rate: storedRate, channels } = indexed.track.codec;
  const bandwidth = STOP_BAND * rate;
  if (2 * bandwidth >= storedRate || whole.samples < LEAST_OUTPUTS || storedRate > MAX_STAGE_RATIO * rate) return whole;

  let maxStep = indexed.index.gridOrigin === undefined ? 1 : GRID_STEP;
  while (2 * bandwidth * maxStep > storedRate) maxStep /= 2;
  const narrow = reduced(indexed, start, stop, { mono: isMono && channels > 1, bandwidth, maxStep } as Needs);
  if (!narrow) return whole;
  const tail = whole.samples - EDGE_OUTPUTS;
  return joined([
    cropped(whole, 0, EDGE_OUTPUTS),
    cropped(resampled([narrow], rate), EDGE_OUTPUTS, tail),
    cropped(whole, tail, Infinity),
  ]);
}
