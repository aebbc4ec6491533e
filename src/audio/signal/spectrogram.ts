import * as tf from '@tensorflow/tfjs-core';
import { checkOptionNames } from '../../common/arguments.js';
import { allocate } from '../../dsp/allocate.js';
import { frameCount, tensorflowFraming } from '../../dsp/spectral/framing.js';
import { magnitudeSpectrogram } from '../../dsp/spectral/stft.js';
import { spectrogramGradient } from '../../dsp/spectral/synthesis.js';
import { channelsOf } from '../../dsp/waves.js';
import { runOnHost } from './host-op.js';
import { layoutAround, type Operand, timeAxis, type TimeAxisOptions, toTensor } from './operands.js';

/**
 * The magnitudes of the short-time Fourier transform, with a Hann window and zeros after the end. `[samples]` gives
 * `[frames, bins]` and `[samples, channels]` gives `[channels, frames, bins]`; a batch axis stays in front. There are
 * ceil(samples / stride) frames and floor(nfft / 2) + 1 bins. It has a gradient.
 *
 * ```js
 * tfio.audio.spectrogram(tf.zeros([16000]), 512, 400, 160).shape; // [100, 257]
 * ```
 */
export function spectrogram(
  wave: Operand,
  nfft: number,
  window: number,
  stride: number,
  options: TimeAxisOptions = {},
): tf.Tensor {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    const framing = tensorflowFraming(nfft, window, stride, 'end');
    checkOptionNames(options, ['axis']);
    const axis = timeAxis('wave', input.shape, options.axis);
    const layout = layoutAround(input.shape, axis);
    return runOnHost(input, {
      name: 'spectrogram',
      shape: [...input.shape.toSpliced(axis, 1), frameCount(layout.samples, framing), (nfft >> 1) + 1],
      forward: (values) => magnitudeSpectrogram(channelsOf(values, layout), layout.samples, framing),
      backward(upstream, values) {
        const gradient = allocate([values.length]);
        spectrogramGradient(upstream, channelsOf(values, layout), channelsOf(gradient, layout), framing);
        return gradient;
      },
    });
  });
}
