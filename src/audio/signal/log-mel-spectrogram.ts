import type * as tf from '@tensorflow/tfjs-core';
import { logMelOfClips } from '../../dsp/log-mel.js';
import { type LogMelOptions, resolveLogMelOptions } from '../../dsp/log-mel-options.js';
import { runFramesOp } from './frames-op.js';
import type { Operand, TimeAxisOptions } from './operands.js';

/** Options of {@link logMelSpectrogram}. */
export interface LogMelSpectrogramOptions extends LogMelOptions, TimeAxisOptions {}

/**
 * Spectrogram, mel filters and logarithm in one pass. The presets reproduce TensorFlow I/O (the default), librosa,
 * Whisper, Kaldi, YAMNet and VGGish. `[samples]` gives `[frames, mels]` and `[samples, channels]` gives
 * `[channels, frames, mels]`; a batch axis stays in front, and no clip of a batch affects another.
 *
 * ```js
 * tfio.audio.logMelSpectrogram(tf.zeros([480000]), 16000, { preset: 'whisper' }).shape; // [3000, 80]
 * ```
 */
export function logMelSpectrogram(wave: Operand, rate: number, options: LogMelSpectrogramOptions = {}): tf.Tensor {
  return runFramesOp(
    { name: 'logMelSpectrogram', resolve: resolveLogMelOptions, width: ({ mels }) => mels, compute: logMelOfClips },
    wave,
    rate,
    options,
  );
}
