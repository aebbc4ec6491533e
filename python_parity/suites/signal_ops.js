import * as tf from '@tensorflow/tfjs';
import * as signal from '#internal/audio/signal/index.js';

/** @typedef {{ op: string, args: unknown[] }} Call */

/** @type {(call: Call) => tf.Tensor} */
export const apply = ({ op, args }) => signal[op](...args);

/** @type {(call: Call) => tf.Tensor} The gradient, at the first argument, of the result weighted by cosines. */
export const gradient = ({ op, args: [input, ...rest] }) =>
  tf.grad((x) => {
    const result = signal[op](x, ...rest).flatten();
    return result.mul(tf.cos(tf.range(0, result.size))).sum();
  })(input);

/** @type {(call: { op: string, shape: number[], param: number, draws: number }) => tf.Tensor} */
export const meanMask = ({ op, shape, param, draws }) =>
  tf.tidy(() => signal[op](tf.ones([draws, ...shape]), param, { seed: 1 }).mean(0));
