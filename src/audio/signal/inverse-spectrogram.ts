import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { allocate } from '../../dsp/allocate.js';
import { tensorflowFraming } from '../../dsp/spectral/framing.js';
import { griffinLim } from '../../dsp/spectral/synthesis.js';
import { channelsOf } from '../../dsp/waves.js';
import { runOnHost } from './host-op.js';
import { layoutAround, type Operand, samplesAxis, toTensor } from './operands.js';

/**
 * A wave whose spectrogram is near the given one, by Griffin and Lim's method. `[frames, bins]` gives `[samples]` and
 * `[channels, frames, bins]` or `[frames, bins, channels]` gives `[samples, channels]`; a batch axis stays in front.
 * There are (frames - 1) × stride + window samples.
 *
 * ```js
 * tfio.audio.inverseSpectrogram(tf.ones([100, 257]), 512, 400, 160).shape; // [16240]
 * ```
 */
export function inverseSpectrogram(
  spectrogram: Operand,
  nfft: number,
  window: number,
  stride: number,
  iterations = 30,
): tf.Tensor {
  return tf.tidy(() => {
    const given = toTensor('spectrogram', spectrogram, 2, 4);
    const framing = tensorflowFraming(nfft, window, stride, 'none');
    checkInteger('iterations', iterations, 0);
    const wanted = (nfft >> 1) + 1;
    const channelsLast = given.rank > 2 && given.shape.at(-1) !== wanted && given.shape.at(-2) === wanted;
    const input = channelsLast ? tf.transpose(given, given.rank === 3 ? [2, 0, 1] : [0, 3, 1, 2]) : given;
    const [frames, bins] = input.shape.slice(-2);
    if (bins !== wanted) {
      throw invalidArgument('the last axis of spectrogram', `${wanted} bins for an nfft of ${nfft}`, bins);
    }
    const axis = samplesAxis(input.shape.slice(1));
    const shape = input.shape.slice(0, -2).toSpliced(axis, 0, frames === 0 ? 0 : (frames - 1) * stride + window);
    const forward = (magnitudes: Float32Array): Float32Array => {
      const wave = allocate(shape);
      griffinLim(magnitudes, channelsOf(wave, layoutAround(shape, axis)), framing, iterations);
      return wave;
    };
    return runOnHost(input, { name: 'inverseSpectrogram', shape, forward });
  });
}
