import * as tf from '@tensorflow/tfjs-core';
import { checkChoice, checkInteger, checkNumber, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { fftSizeFor, frameCount, type Framing, MAX_FRAME_SIZE } from '../../dsp/spectral/framing.js';
import { graphMfcc } from '../../dsp/spectral/graph-mfcc.js';
import { MAX_MELS } from '../../dsp/spectral/mel.js';
import { magnitudeSpectrogram } from '../../dsp/spectral/stft.js';
import { channelsOf } from '../../dsp/waves.js';
import { runOnHost } from '../signal/host-op.js';
import { layoutAround, type Operand, toTensor } from '../signal/operands.js';

/** The attributes of TensorFlow's `AudioSpectrogram`. */
export interface AudioSpectrogramAttributes {
  /** Samples in a frame, at least 2. The FFT's size is the next power of two. */
  windowSize: number;
  /** Samples from one frame to the next. */
  stride: number;
  /** Gives the squares of the magnitudes, which is what `Mfcc` takes. Default false. */
  magnitudeSquared?: boolean;
}

/** The attributes of TensorFlow's `Mfcc`. */
export interface MfccAttributes {
  /** Where the highest band ends, in Hz. Default 4000. */
  upperFrequencyLimit?: number;
  /** Where the lowest band starts, in Hz. Default 20. */
  lowerFrequencyLimit?: number;
  /** The number of mel bands. Default 40. */
  filterbankChannelCount?: number;
  /** The number of coefficients. Default 13. */
  dctCoefficientCount?: number;
}

/**
 * TensorFlow's `AudioSpectrogram`: `[samples, channels]` gives `[channels, frames, bins]`, of whole frames under a
 * periodic Hann window.
 *
 * @example
 * tfio.ops.audioSpectrogram(tf.zeros([16000, 1]), { windowSize: 640, stride: 320 }).shape; // [1, 49, 513]
 */
export function audioSpectrogram(wave: Operand, attributes: AudioSpectrogramAttributes): tf.Tensor3D {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 2, 2);
    checkOptionNames(attributes, ['windowSize', 'stride', 'magnitudeSquared']);
    const window = checkInteger('windowSize', attributes.windowSize, 2, MAX_FRAME_SIZE);
    const stride = checkInteger('stride', attributes.stride, 1);
    const power = checkChoice('magnitudeSquared', attributes.magnitudeSquared ?? false, [false, true]) ? 2 : 1;
    const framing: Framing = { nfft: fftSizeFor(window), window, stride, padding: 'none', windowFunction: 'hann' };
    const layout = layoutAround(input.shape, 0);
    return runOnHost(input, {
      name: 'audioSpectrogram',
      shape: [layout.channels, frameCount(layout.samples, framing), framing.nfft / 2 + 1],
      forward: (values) => magnitudeSpectrogram(channelsOf(values, layout), layout.samples, framing, power),
    }) as tf.Tensor3D;
  });
}

/**
 * TensorFlow's `Mfcc`: the squared magnitudes `[channels, frames, bins]` of {@link audioSpectrogram} give
 * `[channels, frames, coefficients]`.
 *
 * @example
 * const attributes = { windowSize: 640, stride: 320, magnitudeSquared: true };
 * const powers = tfio.ops.audioSpectrogram(tf.zeros([16000, 1]), attributes);
 * tfio.ops.mfcc(powers, 16000, { dctCoefficientCount: 10 }).shape; // [1, 49, 10]
 */
export function mfcc(spectrogram: Operand, rate: number, attributes: MfccAttributes = {}): tf.Tensor3D {
  return tf.tidy(() => {
    const input = toTensor('spectrogram', spectrogram, 3, 3);
    const bins = checkInteger('the last axis of spectrogram', input.shape[2], 2, MAX_FRAME_SIZE / 2 + 1);
    checkNumber('rate', rate, 1);
    const names = ['upperFrequencyLimit', 'lowerFrequencyLimit', 'filterbankChannelCount', 'dctCoefficientCount'];
    checkOptionNames(attributes, names);
    const mels = checkInteger('filterbankChannelCount', attributes.filterbankChannelCount ?? 40, 1, MAX_MELS);
    const count = checkInteger('dctCoefficientCount', attributes.dctCoefficientCount ?? 13, 1, mels);
    const fmin = checkNumber('lowerFrequencyLimit', attributes.lowerFrequencyLimit ?? 20, 0);
    const fmax = checkNumber('upperFrequencyLimit', attributes.upperFrequencyLimit ?? 4000);
    // TensorFlow allows anything short of one bin past the last. Beyond that, it logs an error and gives zeros.
    if (fmax <= fmin || fmax / (rate / 2 / (bins - 1)) >= bins) {
      throw invalidArgument('upperFrequencyLimit', `above ${fmin} Hz and at most half the rate of ${rate} Hz`, fmax);
    }
    return runOnHost(input, {
      name: 'mfcc',
      shape: input.shape.with(2, count),
      forward: (values) => graphMfcc(values, bins, rate, { mels, fmin, fmax }, count),
    }) as tf.Tensor3D;
  });
}
