import type * as tf from '@tensorflow/tfjs-core';
import { type CepstrumOptions, mfccOfClips, resolveMfccOptions } from '../../dsp/mfcc.js';
import { runFramesOp } from './frames-op.js';
import type { LogMelSpectrogramOptions } from './log-mel-spectrogram.js';
import type { Operand } from './operands.js';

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
  return runFramesOp(
    { name: 'mfcc', resolve: resolveMfccOptions, width: ({ coefficients }) => coefficients, compute: mfccOfClips },
    wave,
    rate,
    options,
  );
}
