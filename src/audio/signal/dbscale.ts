import * as tf from '@tensorflow/tfjs-core';
import { checkNumber } from '../../common/arguments.js';
import { LEAST_FLOOR } from '../../dsp/log-mel-options.js';
import { runOnHost } from './host-op.js';
import { toTensor } from './operands.js';

const DECIBELS_PER_LN = 10 / Math.LN10;

/**
 * Magnitudes to decibels: 10 log10(max(x², amin) / ref), raised to at least `topDb` below the largest value of the whole
 * tensor. `ref` is a power, or a function that finds one from the powers, such as `tf.max`. It has a gradient.
 *
 * ```js
 * tfio.audio.dbscale(tf.tensor1d([10, 1, 0]), 80).print(); // [20, 0, -60]
 * ```
 */
export function dbscale<T extends tf.Tensor>(
  spectrogram: T | tf.TensorLike,
  topDb: number,
  ref: number | ((power: tf.Tensor) => tf.Tensor | number) = 1,
  amin = 1e-10,
): T {
  return tf.tidy(() => {
    const input = toTensor('spectrogram', spectrogram, 0);
    if (topDb !== Infinity) checkNumber('topDb', topDb, 0);
    checkNumber('amin', amin, LEAST_FLOOR);
    if (typeof ref !== 'function')
      return decibels(input, topDb, Math.max(Math.abs(checkNumber('ref', ref)), amin), amin);
    if (input.size === 0) return tf.zeros(input.shape);
    const reference = toTensor('the result of ref', ref(tf.square(tf.cast(input, 'float32'))), 0, 0);
    return tf.sub(decibels(input, topDb, 1, amin), tf.mul(tf.log(tf.maximum(reference, amin)), DECIBELS_PER_LN));
  }) as T;
}

function decibels(input: tf.Tensor, topDb: number, reference: number, amin: number): tf.Tensor {
  const leastPower = (peak: number): number => Math.max(amin, peak * peak * 10 ** (-topDb / 10));
  return runOnHost(input, {
    name: 'dbscale',
    shape: input.shape,
    forward(values) {
      const least = leastPower(peakOf(values));
      const output = new Float32Array(values.length);
      for (let i = 0; i < values.length; i++) {
        output[i] = DECIBELS_PER_LN * Math.log(Math.max(values[i] * values[i], least) / reference);
      }
      return output;
    },
    backward(upstream, values) {
      const peak = peakOf(values);
      const least = leastPower(peak);
      // Values held at topDb below the peak move with the peak, so their gradient goes to it.
      const held = least > amin ? values.reduce((sum, x, i) => (x * x < least ? sum + upstream[i] : sum), 0) : 0;
      const share = held / values.reduce((peaks, x) => peaks + Number(Math.abs(x) === peak), 0);
      return values.map((x, i) =>
        x * x < least ? 0 : (2 * DECIBELS_PER_LN * (upstream[i] + (Math.abs(x) === peak ? share : 0))) / x,
      );
    },
  });
}

function peakOf(values: Float32Array): number {
  let peak = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > peak) peak = Math.abs(values[i]);
  return peak;
}
