import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { checkInteger, checkOptions, invalidArgument } from '../common/arguments.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { averageChannels, fitChannels } from '../dsp/channels.js';
import { allocateSamples, type Samples, type SampleType } from '../dsp/samples.js';
import { isTensor, tensorOfSamples } from '../ops/tensors.js';
import { desiredShape, type ShapeOptions } from '../resource/options.js';
import { toTensor } from './signal/operands.js';

// These work on typed arrays: on the cpu backend, tf.pad and tf.mean each take as long as decoding.

function readWave(wave: Tensor): { data: Samples; samples: number; channels: number; dtype: SampleType } {
  if (!isTensor(wave)) throw invalidArgument('wave', 'a tensor', wave);
  const [samples, channels = 1] = toTensor('wave', wave, 1, 2).shape;
  checkInteger('the number of channels in wave', channels, 1);
  return { data: wave.dataSync() as Samples, samples, channels, dtype: wave.dtype as SampleType };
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
