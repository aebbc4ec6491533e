import * as tf from '@tensorflow/tfjs-core';
import { invalidArgument } from '../../common/arguments.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { checkedLength, resampleClips } from '../../dsp/resample-clips.js';
import { runOnHost } from './host-op.js';
import { layoutAround, samplesAxis, toTensor } from './operands.js';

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
    const axis = samplesAxis(input.shape);
    const layout = layoutAround(input.shape, axis);
    const { samples, channels } = layout;
    const shape = input.shape.with(axis, checkedLength(samples, rateIn, rateOut));
    if (channels > DEFAULT_LIMITS.channels && channels > samples) {
      throw invalidArgument('the shape of wave', '[samples, channels] or [batch, samples, channels]', input.shape);
    }
    const forward = (values: Float32Array): Float32Array => resampleClips(values, layout, rateIn, rateOut);
    return runOnHost(input, { name: 'resample', shape, forward }) as T;
  });
}
