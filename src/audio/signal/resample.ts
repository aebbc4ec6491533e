import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { allocate } from '../../dsp/allocate.js';
import { MAX_RATE, resampledLength, Resampler } from '../../dsp/resampler.js';
import { runOnHost } from './host-op.js';
import { layoutAround, samplesAxis, toTensor } from './operands.js';

/** The resampler copies what it is given, so it is fed pieces that stay in the processor's cache. */
const PIECE_VALUES = 2 ** 17;

/**
 * Changes the sample rate of `[samples]`, `[samples, channels]` or `[batch, samples, channels]`. The result has
 * floor(samples × rateOut / rateIn) samples and no delay.
 *
 * ```js
 * tfio.audio.resample(tf.zeros([44100, 2]), 44100, 16000).shape; // [16000, 2]
 * ```
 */
export function resample<T extends tf.Tensor>(wave: T | tf.TensorLike, rateIn: number, rateOut: number): T {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    checkInteger('rateIn', rateIn, 1, MAX_RATE);
    checkInteger('rateOut', rateOut, 1, MAX_RATE);
    const axis = samplesAxis(input.shape);
    const { clips, samples, channels } = layoutAround(input.shape, axis);
    if (channels > DEFAULT_LIMITS.channels && channels > samples) {
      throw invalidArgument('the shape of wave', '[samples, channels] or [batch, samples, channels]', input.shape);
    }
    const shape = input.shape.with(axis, resampledLength(samples, rateIn, rateOut));
    const forward = (values: Float32Array): Float32Array => {
      const output = allocate(shape);
      const sizeIn = samples * channels;
      const sizeOut = shape[axis] * channels;
      for (let clip = 0; clip < clips && sizeOut > 0; clip++) {
        const from = values.subarray(clip * sizeIn, (clip + 1) * sizeIn);
        const to = output.subarray(clip * sizeOut, (clip + 1) * sizeOut);
        resampleClip(new Resampler(rateIn, rateOut, channels), from, to, channels);
      }
      return output;
    };
    return runOnHost(input, { name: 'resample', shape, forward }) as T;
  });
}

function resampleClip(resampler: Resampler, input: Float32Array, output: Float32Array, channels: number): void {
  const piece = Math.ceil(PIECE_VALUES / channels) * channels;
  for (let read = 0, written = 0; read < input.length; read += piece) {
    resampler.push(input.subarray(read, read + piece));
    if (read + piece >= input.length) resampler.end();
    written += resampler.pull(output.subarray(written)) * channels;
  }
}
