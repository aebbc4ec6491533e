import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { checkOptions, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { averageChannels, fitChannels } from '../dsp/channels.js';
import { allocateSamples, type Samples, type SampleType } from '../dsp/samples.js';
import { isTensor, tensorOfSamples } from '../ops/tensors.js';
import { desiredShape, type ShapeOptions } from '../resource/options.js';

// These work on typed arrays: on the cpu backend, tf.pad and tf.mean each take as long as decoding.

function readWave(wave: Tensor): { data: Samples; samples: number; channels: number; dtype: SampleType } {
  if (!isTensor(wave) || wave.isDisposed) throw invalidArgument('wave', 'a tensor that is not disposed', wave);
  const [samples, channels = 1] = wave.shape;
  const { dtype } = wave;
  if (wave.rank < 1 || wave.rank > 2 || channels < 1 || (dtype !== 'float32' && dtype !== 'int32')) {
    const found = `${dtype} of shape [${wave.shape}]`;
    throw new AudioError(
      'INVALID_ARGUMENT',
      `wave must be float32 or int32, [samples, channels] or [samples], but got ${found}`,
    );
  }
  return { data: wave.dataSync() as Samples, samples, channels, dtype };
}

/**
 * Fits a wave to a shape, as TensorFlow's `decode_wav` does: extra channels are dropped and missing ones repeat the
 * last; the end is cropped or padded with zeros.
 *
 * @example
 * tfio.audio.fixShape(tf.tensor2d([[1], [2]]), { desiredChannels: 2, desiredSamples: 3 }); // [[1, 1], [2, 2], [0, 0]]
 */
export function fixShape(wave: Tensor, options: ShapeOptions = {}): Tensor2D {
  checkOptions(options);
  warnOfUnknownOptions(options, ['desiredChannels', 'desiredSamples']);
  const { data, samples, channels, dtype } = readWave(wave);
  const [desiredSamples, desiredChannels] = desiredShape(options, samples, channels);
  const out = allocateSamples(dtype, desiredSamples * desiredChannels);
  fitChannels(data.subarray(0, desiredSamples * channels), channels, out, desiredChannels);
  return tensorOfSamples(out, desiredChannels);
}

/**
 * The mean of the channels, as float32 `[samples, 1]`.
 *
 * @example
 * tfio.audio.toMono(tf.tensor2d([[1, 0], [0, -1]])); // [[0.5], [-0.5]]
 */
export function toMono(wave: Tensor): Tensor2D {
  const { data, samples, channels } = readWave(wave);
  const out = new Float32Array(samples);
  averageChannels(data, channels, out);
  return tensorOfSamples(out, 1);
}
