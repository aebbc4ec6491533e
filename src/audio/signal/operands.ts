import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { asFloats } from '../../dsp/samples.js';
import type { WaveLayout } from '../../dsp/waves.js';

/** A float32 or int32 tensor, or numbers that `tf.tensor` makes one from. */
export type Operand = tf.Tensor | tf.TensorLike;

/** Where time runs in a wave. */
export interface TimeAxisOptions {
  /**
   * The axis of the samples. By default a wave is `[samples]`, `[samples, channels]` or `[batch, samples, channels]`,
   * unless its last axis is too long for channels (over 256): then it is TensorFlow's `[..., samples]`.
   */
  axis?: number;
}

/** A last axis up to this long is taken for channels even if there are fewer samples than that. */
export const USUAL_CHANNELS = 32;

/** The operand as a live numeric tensor of a fitting rank. Call it inside `tf.tidy`. */
export function toTensor(name: string, operand: Operand, leastRank: number, mostRank = Infinity): tf.Tensor {
  const tensor = operand instanceof tf.Tensor ? operand : fromNumbers(name, operand);
  if (tensor.isDisposed) throw new AudioError('INVALID_ARGUMENT', `${name} is a tensor that has been disposed`);
  if (tensor.dtype !== 'float32' && tensor.dtype !== 'int32') {
    throw invalidArgument(`the dtype of ${name}`, 'float32 or int32', tensor.dtype);
  }
  if (tensor.rank < leastRank || tensor.rank > mostRank) {
    const ranks = mostRank === Infinity ? `at least ${leastRank}` : `${leastRank} to ${mostRank}`;
    throw invalidArgument(`the shape of ${name}`, `of rank ${ranks}`, tensor.shape);
  }
  return tensor;
}

function fromNumbers(name: string, values: tf.TensorLike): tf.Tensor {
  try {
    const tensor = tf.tensor(values);
    // tf.tensor judges by the first row and the first value alone.
    if (hasShape(values, tensor.shape)) return tensor;
  } catch {
    // Reported below.
  }
  throw invalidArgument(name, 'a tensor, a Float32Array, or an array of numbers with rows of one length', values);
}

function hasShape(values: unknown, shape: number[], axis = 0): boolean {
  if (axis === shape.length) return typeof values === 'number';
  if ((values as ArrayLike<unknown>).length !== shape[axis]) return false;
  if (!Array.isArray(values)) return axis === shape.length - 1;
  return values.findIndex((row) => !hasShape(row, shape, axis + 1)) < 0;
}

/** The tensor's values as floats. They may be the backend's own array, so never write to them. */
export function floatsOf(tensor: tf.Tensor): Float32Array {
  return asFloats(tensor.dataSync<'float32' | 'int32'>());
}

/** An axis of `shape`, counted from the end if negative. */
export function checkAxis(axis: number, shape: number[]): number {
  return (checkInteger('axis', axis, -shape.length, shape.length - 1) + shape.length) % shape.length;
}

/** The time axis of `[samples]`, `[samples, channels]` or `[batch, samples, channels]`. */
export function samplesAxis(shape: number[]): number {
  return Math.max(0, shape.length - 2);
}

/** The time axis of a wave, as {@link TimeAxisOptions} describes. */
export function timeAxis(name: string, shape: number[], axis?: number): number {
  if (axis !== undefined) return checkAxis(axis, shape);
  const last = shape.length - 1;
  if (last === 0 || shape[last] > DEFAULT_LIMITS.channels) return last;
  if (shape[last] > USUAL_CHANNELS && shape[last] > shape[last - 1] && shape[last - 1] > 0) {
    const problem = `It is unclear which axis of ${name}, of shape [${shape.join(', ')}], is time. Set the option axis`;
    throw new AudioError('INVALID_ARGUMENT', problem);
  }
  return last - 1;
}

/** The shape seen as `[clips, samples, channels]` around `axis`. */
export function layoutAround(shape: number[], axis: number): WaveLayout {
  const { sizeFromShape } = tf.util;
  return {
    clips: sizeFromShape(shape.slice(0, axis)),
    samples: shape[axis],
    channels: sizeFromShape(shape.slice(axis + 1)),
  };
}
