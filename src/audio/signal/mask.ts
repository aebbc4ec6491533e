import * as tf from '@tensorflow/tfjs-core';
import { checkOptionNames, checkInteger, checkNumber } from '../../common/arguments.js';
import { scramble } from '../../common/integers.js';
import { applyMasks } from '../../dsp/spectral/masks.js';
import { selectValues } from './host-op.js';
import { checkAxis, layoutAround, type Operand, toTensor } from './operands.js';
import { binsAxis, hasBinsFirst } from './spectrogram-axes.js';

/** Options of {@link freqMask} and {@link timeMask}. */
export interface MaskOptions {
  /** An integer that makes the masks repeatable. By default they differ on every call. */
  seed?: number;
  /** Masks for each spectrogram. Default 1. */
  count?: number;
  /** What masked values become. Default 0. */
  value?: number;
  /**
   * The axis to mask. By default a spectrogram is `[..., frames, bins]`, or a dataset's `[..., frames, bins, channels]`
   * if its last axis is too short for bins.
   */
  axis?: number;
}

const MAX_MASKS = 65536;

/**
 * SpecAugment's frequency mask: hides a random run of fewer than `param` bins. Each spectrogram of a batch gets its
 * own, which channels on the last axis share. It has a gradient.
 *
 * ```js
 * tfio.audio.freqMask(tf.ones([100, 80]), 27, { seed: 1 }).shape; // [100, 80]
 * ```
 */
export function freqMask<T extends tf.Tensor>(
  spectrogram: T | tf.TensorLike,
  param: number,
  options: MaskOptions = {},
): T {
  return tf.tidy(() => mask('freqMask', spectrogram, param, options)) as T;
}

/**
 * SpecAugment's time mask: hides a random run of fewer than `param` frames. Each spectrogram of a batch gets its own,
 * which channels on the last axis share. It has a gradient.
 *
 * ```js
 * tfio.audio.timeMask(tf.ones([100, 80]), 20, { seed: 1 }).shape; // [100, 80]
 * ```
 */
export function timeMask<T extends tf.Tensor>(
  spectrogram: T | tf.TensorLike,
  param: number,
  options: MaskOptions = {},
): T {
  return tf.tidy(() => mask('timeMask', spectrogram, param, options)) as T;
}

function mask(name: 'freqMask' | 'timeMask', spectrogram: Operand, param: number, options: MaskOptions): tf.Tensor {
  const input = toTensor('spectrogram', spectrogram, 2);
  checkOptionNames(options, ['seed', 'count', 'value', 'axis']);
  const { seed = Math.floor(Math.random() * 2 ** 32), count = 1, value = 0 } = options;
  const { shape } = input;
  const axis = checkAxis(options.axis ?? binsAxis(shape, name) - (name === 'timeMask' ? 1 : 0), shape);
  // The axes before this one are a batch.
  const followsOther = name === 'freqMask' || (options.axis !== undefined && hasBinsFirst(shape, axis));
  const first = Math.max(0, followsOther ? axis - 1 : axis);
  const layout = layoutAround(shape.slice(first), axis - first);
  checkInteger('param', param, 0, input.size === 0 ? Infinity : layout.samples);
  checkInteger('count', count, 0, MAX_MASKS);
  if (input.dtype === 'int32') checkInteger('value, for an int32 spectrogram,', value, -(2 ** 31), 2 ** 31 - 1);
  else checkNumber('value', value);
  // The two ops draw differently from one seed, or their masks would always cross on the diagonal.
  const randomBelow = randomIntegers(checkInteger('seed', seed), name === 'freqMask' ? 1 : 2);

  const sources = new Int32Array(input.size);
  for (let i = 0; i < sources.length; i++) sources[i] = i;
  const size = layout.clips * layout.samples * layout.channels;
  for (let at = 0; at < sources.length; at += size) {
    applyMasks(sources.subarray(at, at + size), layout, { param, count, value: -1 }, randomBelow);
  }
  return selectValues(name, input, input.shape, sources, value);
}

/** A counter, hashed, so that neighbouring seeds give unrelated numbers. */
function randomIntegers(seed: number, stream: number): (bound: number) => number {
  let counter = scramble(seed ^ scramble(Math.floor(seed / 2 ** 32) ^ scramble(stream)));
  return (bound) => Math.floor((scramble(counter++) / 2 ** 32) * bound);
}
