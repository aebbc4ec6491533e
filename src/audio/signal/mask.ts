import * as tf from '@tensorflow/tfjs-core';
import { checkOptionNames, checkInteger, checkNumber } from '../../common/arguments.js';
import { scramble } from '../../common/integers.js';
import { selectValues } from './host-op.js';
import { type Operand, toTensor } from './operands.js';

/** Options of {@link freqMask} and {@link timeMask}. */
export interface MaskOptions {
  /** An integer that makes the masks repeatable. By default they differ on every call. */
  seed?: number;
  /** Masks for each spectrogram. Default 1. */
  count?: number;
  /** What masked values become. Default 0. */
  value?: number;
}

const MAX_MASKS = 65536;

/**
 * SpecAugment's frequency mask: hides a random run of fewer than `param` bins of `[..., frames, bins]`. Each
 * spectrogram of a batch gets its own. It has a gradient.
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
 * SpecAugment's time mask: hides a random run of fewer than `param` frames of `[..., frames, bins]`. Each spectrogram
 * of a batch gets its own. It has a gradient.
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
  checkOptionNames(options, ['seed', 'count', 'value']);
  const { seed = Math.floor(Math.random() * 2 ** 32), count = 1, value = 0 } = options;
  const [frames, bins] = input.shape.slice(-2);
  const extent = name === 'freqMask' ? bins : frames;
  checkInteger('param', param, 0, input.size === 0 ? Infinity : extent);
  checkInteger('count', count, 0, MAX_MASKS);
  if (input.dtype === 'int32') checkInteger('value, for an int32 spectrogram,', value, -(2 ** 31), 2 ** 31 - 1);
  else checkNumber('value', value);
  // The two ops draw differently from one seed, or their masks would always cross on the diagonal.
  const randomBelow = randomIntegers(checkInteger('seed', seed), name === 'freqMask' ? 1 : 2);

  const sources = new Int32Array(input.size);
  for (let i = 0; i < sources.length; i++) sources[i] = i;
  for (let at = 0; at < sources.length; at += frames * bins) {
    for (let i = 0; i < count; i++) {
      const width = randomBelow(param);
      const start = randomBelow(extent - width);
      if (name === 'timeMask') sources.fill(-1, at + start * bins, at + (start + width) * bins);
      else for (let row = at; row < at + frames * bins; row += bins) sources.fill(-1, row + start, row + start + width);
    }
  }
  return selectValues(name, input, input.shape, sources, value);
}

/** A counter, hashed, so that neighbouring seeds give unrelated numbers. */
function randomIntegers(seed: number, stream: number): (bound: number) => number {
  let counter = scramble(seed ^ scramble(Math.floor(seed / 2 ** 32) ^ scramble(stream)));
  return (bound) => Math.floor((scramble(counter++) / 2 ** 32) * bound);
}
