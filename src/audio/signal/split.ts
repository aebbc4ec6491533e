import type * as tf from '@tensorflow/tfjs-core';
import type { ChannelView } from '../../dsp/waves.js';
import type { Operand } from './operands.js';
import { findBounds } from './segments.js';

/**
 * The half-open ranges along `axis` in which every sample's magnitude is above `epsilon`. The result is int32, with that
 * axis replaced by `[segments, 2]`. A channel with fewer segments than another is padded with empty ones at its end.
 *
 * ```js
 * tfio.audio.split(tf.tensor1d([0, -0.5, 0, 0.5, 0.5]), 0, 0.1).print(); // [[1, 2], [3, 5]]
 * ```
 */
export function split(wave: Operand, axis: number, epsilon: number): tf.Tensor {
  return findBounds(wave, axis, epsilon, soundRuns, (count) => [count / 2, 2]);
}

function soundRuns({ data, offset, step, length }: ChannelView, threshold: number): number[] {
  const bounds = [];
  for (let i = 0; i < length; i++) {
    const inRun = bounds.length % 2 === 1;
    if (Math.abs(data[offset + i * step]) > threshold !== inRun) bounds.push(i);
  }
  if (bounds.length % 2 === 1) bounds.push(length);
  return bounds;
}
