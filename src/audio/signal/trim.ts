import type * as tf from '@tensorflow/tfjs-core';
import type { ChannelView } from '../../dsp/waves.js';
import type { Operand } from './operands.js';
import { findBounds } from './segments.js';

/**
 * Where the sound starts and stops along `axis`: the half-open range that holds every sample whose magnitude is above
 * `epsilon`. The result is int32, with that axis replaced by `[start, stop]`. Silence gives its length for both.
 *
 * ```js
 * tfio.audio.trim(tf.tensor1d([0, -0.5, 0, 0.5, 0]), 0, 0.1).print(); // [1, 4]
 * ```
 */
export function trim(wave: Operand, axis: number, epsilon: number): tf.Tensor {
  return findBounds(wave, axis, epsilon, soundRange, () => [2]);
}

function soundRange({ data, offset, step, length }: ChannelView, threshold: number): number[] {
  const isSound = (i: number): boolean => Math.abs(data[offset + i * step]) > threshold;
  let start = 0;
  let stop = length;
  while (start < stop && !isSound(start)) start++;
  while (stop > start && !isSound(stop - 1)) stop--;
  return [start, stop];
}
