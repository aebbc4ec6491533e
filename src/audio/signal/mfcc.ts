import * as tf from '@tensorflow/tfjs-core';
import { checkNumber, checkOptions } from '../../common/arguments.js';
import { logMelFrames } from '../../dsp/log-mel.js';
import { type CepstrumOptions, mfccOfClips, resolveMfccOptions } from '../../dsp/mfcc.js';
import { runOnHost } from './host-op.js';
import type { LogMelSpectrogramOptions } from './log-mel-spectrogram.js';
import { layoutAround, type Operand, timeAxis, toTensor } from './operands.js';

/** Options of {@link mfcc}. */
export interface MfccOptions extends LogMelSpectrogramOptions, CepstrumOptions {}

/**
 * Mel-frequency cepstral coefficients: the DCT-II of each frame of `logMelSpectrogram`. The default preset scales
 * it as `tf.signal.mfccs_from_log_mel_spectrograms` does, and the others make it orthonormal.
 *
 * ```js
 * tfio.audio.mfcc(tf.zeros([22050]), 22050, { preset: 'librosa' }).shape; // [44, 20]
 * ```
 */
export function mfcc(wave: Operand, rate: number, options: MfccOptions = {}): tf.Tensor {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    checkOptions(options);
    const { axis: chosenAxis, ...mfccOptions } = options;
    const settings = resolveMfccOptions(mfccOptions, checkNumber('rate', rate, 1));
    const axis = timeAxis('wave', input.shape, chosenAxis);
    const layout = layoutAround(input.shape, axis);
    return runOnHost(input, {
      name: 'mfcc',
      shape: [...input.shape.toSpliced(axis, 1), logMelFrames(layout.samples, settings), settings.coefficients],
      forward: (values) => mfccOfClips(values, layout, rate, settings).data,
    });
  });
}
