import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, checkNumber, checkOptionNames } from '../../common/arguments.js';
import { multiplyByBands, transposeBands } from '../../dsp/spectral/bands.js';
import { MAX_FRAME_SIZE } from '../../dsp/spectral/framing.js';
import { checkMelRange, MAX_MELS, melBands } from '../../dsp/spectral/mel.js';
import { runOnHost } from './host-op.js';
import { checkAxis, toTensor } from './operands.js';
import { binsAxis, exchanging } from './spectrogram-axes.js';

/** Options of {@link melscale}. */
export interface MelscaleOptions {
  /** The axis of the bins. By default it is the last, or the one before if the last is a dataset's channels. */
  axis?: number;
}

/**
 * Sums the bins into `mels` bands from `fmin` to `fmax` Hz, with the weights of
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
  options: MelscaleOptions = {},
): T {
  return tf.tidy(() => {
    const input = toTensor('spectrogram', spectrogram, 1);
    checkOptionNames(options, ['axis']);
    const axis = checkAxis(options.axis ?? binsAxis(input.shape, 'melscale'), input.shape);
    const bins = checkInteger('the number of bins of spectrogram', input.shape[axis], 1, MAX_FRAME_SIZE / 2 + 1);
    checkInteger('mels', mels, 1, MAX_MELS);
    checkMelRange(checkNumber('rate', rate, 1), fmin, fmax);
    const bands = melBands(rate, (bins - 1) * 2, { mels, fmin, fmax, melScale: 'tensorflow', melNorm: 'none' });
    const last = input.rank - 1;
    const turn = (x: tf.Tensor): tf.Tensor => (axis === last ? x : tf.transpose(x, exchanging(x.rank, axis, last)));
    const rows = turn(input);
    const result = runOnHost(rows, {
      name: 'melscale',
      shape: rows.shape.with(-1, mels),
      forward: (values) => multiplyByBands(values, bands),
      backward: (upstream) => multiplyByBands(upstream, transposeBands(bands)),
    });
    return turn(result) as T;
  });
}
