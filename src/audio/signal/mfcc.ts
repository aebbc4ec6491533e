import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, checkOptions } from '../../common/arguments.js';
import { multiplyByBands } from '../../dsp/spectral/bands.js';
import { cosineBands } from '../../dsp/spectral/mel.js';
import { runOnHost } from './host-op.js';
import { logMelSpectrogram, type LogMelSpectrogramOptions } from './log-mel-spectrogram.js';
import type { Operand } from './operands.js';

/** Options of {@link mfcc}. */
export interface MfccOptions extends LogMelSpectrogramOptions {
  /** How many coefficients to keep. Default 20 for the librosa preset and otherwise 13, or `mels` if that is fewer. */
  coefficients?: number;
}

/**
 * Mel-frequency cepstral coefficients: the DCT-II of each frame of {@link logMelSpectrogram}. The default preset scales
 * it as `tf.signal.mfccs_from_log_mel_spectrograms` does, and the others make it orthonormal.
 *
 * ```js
 * tfio.audio.mfcc(tf.zeros([22050]), 22050, { preset: 'librosa' }).shape; // [44, 20]
 * ```
 */
export function mfcc(wave: Operand, rate: number, options: MfccOptions = {}): tf.Tensor {
  return tf.tidy(() => {
    checkOptions(options);
    const { coefficients, ...melOptions } = options;
    const { preset = 'tfio' } = options;
    const logMel = logMelSpectrogram(wave, rate, melOptions);
    const mels = logMel.shape[logMel.rank - 1];
    const count = checkInteger('coefficients', coefficients ?? Math.min(mels, preset === 'librosa' ? 20 : 13), 1, mels);
    const bands = cosineBands(mels, count, preset === 'tfio' ? Math.SQRT2 : 1);
    const forward = (values: Float32Array): Float32Array => multiplyByBands(values, bands);
    return runOnHost(logMel, { name: 'mfcc', shape: logMel.shape.with(-1, count), forward });
  });
}
