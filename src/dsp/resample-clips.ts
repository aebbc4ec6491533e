import { checkInteger } from '../common/arguments.js';
import { allocate } from './allocate.js';
import { MAX_RATE, resampledLength, Resampler } from './resampler.js';
import type { WaveLayout } from './waves.js';

/** Checks a caller's rates, and gives the length of `samples` at the new one. */
export function checkedLength(samples: number, rateIn: number, rateOut: number): number {
  checkInteger('rateIn', rateIn, 1, MAX_RATE);
  return resampledLength(samples, rateIn, checkInteger('rateOut', rateOut, 1, MAX_RATE));
}

/** Resamples each clip on its own, into a new array. */
export function resampleClips(waves: Float32Array, layout: WaveLayout, rateIn: number, rateOut: number): Float32Array {
  const { clips, samples, channels } = layout;
  const length = checkedLength(samples, rateIn, rateOut);
  const output = allocate([clips * length, channels]);
  const sizeIn = samples * channels;
  const sizeOut = length * channels;
  for (let clip = 0; clip < clips && sizeOut > 0; clip++) {
    const resampler = new Resampler(rateIn, rateOut, channels);
    resampler.pushAll(waves.subarray(clip * sizeIn, (clip + 1) * sizeIn));
    resampler.pull(output.subarray(clip * sizeOut, (clip + 1) * sizeOut));
  }
  return output;
}
