import * as tf from '@tensorflow/tfjs-core';
import { checkOptionNames, checkChoice, checkInteger } from '../../common/arguments.js';
import { channelsOf } from '../../dsp/waves.js';
import { runOnHost } from './host-op.js';
import { checkAxis, layoutAround, samplesAxis, toTensor } from './operands.js';

/** The curve of a fade. */
export type FadeMode = 'linear' | 'logarithmic' | 'exponential';

/** Options of {@link fade}. */
export interface FadeOptions {
  /** The axis of the samples. By default a wave is `[samples]`, `[samples, channels]` or `[batch, samples, channels]`. */
  axis?: number;
}

const CURVES: Record<FadeMode, (progress: number) => number> = {
  linear: (progress) => progress,
  logarithmic: (progress) => Math.log1p(progress) / Math.LN2,
  exponential: (progress) => Math.expm1(progress) / Math.expm1(1),
};

/**
 * Fades in over the first `fadeIn` samples and out over the last `fadeOut`. It has a gradient.
 *
 * ```js
 * tfio.audio.fade(tf.ones([6]), 3, 2, 'linear').print(); // [0, 0.5, 1, 1, 1, 0]
 * ```
 */
export function fade<T extends tf.Tensor>(
  wave: T | tf.TensorLike,
  fadeIn: number,
  fadeOut: number,
  mode: FadeMode = 'linear',
  options: FadeOptions = {},
): T {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    checkOptionNames(options, ['axis']);
    const layout = layoutAround(input.shape, checkAxis(options.axis ?? samplesAxis(input.shape), input.shape));
    checkInteger('fadeIn', fadeIn, 0, layout.samples);
    checkInteger('fadeOut', fadeOut, 0, layout.samples);
    const curve = CURVES[checkChoice('mode', mode, Object.keys(CURVES) as FadeMode[])];
    const rising = Float32Array.from({ length: fadeIn }, (_, i) => curve(i / Math.max(1, fadeIn - 1)));
    const falling = Float32Array.from({ length: fadeOut }, (_, i) => curve(1 - i / Math.max(1, fadeOut - 1)));
    const applyGains = (values: Float32Array): Float32Array => {
      const output = values.slice();
      for (const { offset, step, length } of channelsOf(output, layout)) {
        for (let i = 0; i < fadeIn; i++) output[offset + i * step] *= rising[i];
        for (let i = 0; i < fadeOut; i++) output[offset + (length - fadeOut + i) * step] *= falling[i];
      }
      return output;
    };
    return runOnHost(input, { name: 'fade', shape: input.shape, forward: applyGains, backward: applyGains }) as T;
  });
}
