import { checkInteger } from '../common/arguments.js';
import { allocate } from './allocate.js';
import { MAX_RATE, resampledLength, Resampler } from './resampler.js';
import type { WaveLayout } from './waves.js';

/** The resampler copies what it is given, so it is fed pieces that stay in the processor's cache. */
const PIECE_VALUES = 2 ** 17;

/** Checks a caller's rates, and gives the length of `samples` at the new one. */
export function checkedLength(samples: number, rateIn: number, rateOut: number): number {
  return resampledLength(
    samples,
    checkInteger('rateIn', rateIn, 1, MAX_RATE),
    checkInteger('rateOut', rateOut, 1, MAX_RATE),
  );
}

/** Resamples each clip on its own, into a new array. */
export function resampleClips(waves: Float32Array, layout: WaveLayout, rateIn: number, rateOut: number): Float32Array {
  const { clips, samples, channels } = layout;
  const length = checkedLength(samples, rateIn, rateOut);
  const output = allocate([clips * length, channels]);
  const sizeIn = samples * channels;
  const sizeOut = length * channels;
  for (let clip = 0; clip < clips && sizeOut > 0; clip++) {
    const from = waves.subarray(clip * sizeIn, (clip + 1) * sizeIn);
    const to = output.subarray(clip * sizeOut, (clip + 1) * sizeOut);
    resampleClip(new Resampler(rateIn, rateOut, channels), from, to, channels);
  }
  return output;
}

function resampleClip(resampler: Resampler, input: Float32Array, output: Float32Array, channels: number): void {
  const piece = Math.ceil(PIECE_VALUES / channels) * channels;
  for (let read = 0, written = 0; read < input.length; read += piece) {
    resampler.push(input.subarray(read, read + piece));
    if (read + piece >= input.length) resampler.end();
    written += resampler.pull(output.subarray(written)) * channels;
  }
}
