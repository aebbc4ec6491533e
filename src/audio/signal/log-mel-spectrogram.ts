import * as tf from '@tensorflow/tfjs-core';
import { checkOptions } from '../../common/arguments.js';
import { logMelFrames, logMelOfClips } from '../../dsp/log-mel.js';
import { type LogMelOptions, resolveLogMelOptions } from '../../dsp/log-mel-options.js';
import { runOnHost } from './host-op.js';
import { layoutAround, type Operand, timeAxis, type TimeAxisOptions, toTensor } from './operands.js';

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
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    checkOptions(options);
    const { axis: chosenAxis, ...melOptions } = options;
    const settings = resolveLogMelOptions(melOptions, rate);
    const axis = timeAxis('wave', input.shape, chosenAxis);
    const layout = layoutAround(input.shape, axis);
    return runOnHost(input, {
      name: 'logMelSpectrogram',
      shape: [...input.shape.toSpliced(axis, 1), logMelFrames(layout.samples, settings), settings.mels],
      forward: (values) => logMelOfClips(values, layout, rate, settings).data,
    });
  });
}
