import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, checkNumber } from '../../common/arguments.js';
import { multiplyByBands, transposeBands } from '../../dsp/spectral/bands.js';
import { MAX_FRAME_SIZE } from '../../dsp/spectral/framing.js';
import { checkMelRange, MAX_MELS, melBands } from '../../dsp/spectral/mel.js';
import { runOnHost } from './host-op.js';
import { toTensor } from './operands.js';

/**
 * Sums the bins on the last axis into `mels` bands from `fmin` to `fmax` Hz, with the weights of
 * `tf.signal.linear_to_mel_weight_matrix`. It has a gradient.
 *
 * ```js
 * tfio.audio.melscale(tf.ones([100, 257]), 16000, 80, 0, 8000).shape; // [100, 80]
 * ```
 */
export function melscale<T extends tf.Tensor>(
  spectrogram: T | tf.TensorLike,
  rate: number,
  mels: number,
  fmin: number,
  fmax: number,
): T {
  return tf.tidy(() => {
    const input = toTensor('spectrogram', spectrogram, 1);
    const bins = checkInteger('the last axis of spectrogram', input.shape.at(-1), 1, MAX_FRAME_SIZE / 2 + 1);
    checkInteger('mels', mels, 1, MAX_MELS);
    checkMelRange(checkNumber('rate', rate, 1), fmin, fmax);
    const bands = melBands(rate, (bins - 1) * 2, { mels, fmin, fmax, melScale: 'tensorflow', melNorm: 'none' });
    return runOnHost(input, {
      name: 'melscale',
      shape: input.shape.with(-1, mels),
      forward: (values) => multiplyByBands(values, bands),
      backward: (upstream) => multiplyByBands(upstream, transposeBands(bands)),
    }) as T;
  });
}
