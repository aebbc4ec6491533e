// The audio ops of TensorFlow itself.
import * as tf from '@tensorflow/tfjs-core';
import { pcmToWav } from '../../codecs/pcm/encoder.js';
import { checkNoNaN } from '../../codecs/encoding/checks.js';
import { decodeBytes } from '../../core/decode.js';
import { wavFormat } from '../../formats/wav/write.js';
import { WAV } from '../../ops/expectations.js';
import { tensorOfSamples, unwrapTensor } from '../../ops/tensors.js';
import type { ShapeOptions } from '../../resource/options.js';
import { floatsOf, toTensor } from '../signal/operands.js';
import { audioSpectrogram, type AudioSpectrogramAttributes, mfcc, type MfccAttributes } from './features.js';
import { type GraphOp, numberOf } from './node.js';

/** Where the fields that depend on the number of channels lie in a plain WAV header. */
const HEADER = { channels: 22, bytesPerSecond: 28, blockAlign: 32 };

/** TensorFlow rounds halves away from zero, and both writes and reads only the plain header, whatever the channels. */
function encodeWav(wave: tf.Tensor, rate: number): Uint8Array {
  const { channels } = wavFormat(rate, toTensor('audio', wave, 2, 2).shape[1] as number);
  const samples = floatsOf(wave);
  checkNoNaN(samples, channels);
  const data = Int32Array.from(samples, (x) => Math.sign(x) * Math.round(Math.min(Math.abs(x), 1) * 32768));
  const file = pcmToWav({ channels: 1, rate, data }, { bitDepth: 16 });
  const header = new DataView(file.buffer, file.byteOffset);
  header.setUint16(HEADER.channels, channels, true);
  header.setUint32(HEADER.bytesPerSecond, rate * channels * 2, true);
  header.setUint16(HEADER.blockAlign, channels * 2, true);
  return file;
}

export const TENSORFLOW_OPS: Record<string, GraphOp> = {
  DecodeWav({ inputs: [contents], attrs }) {
    const shape = { desiredChannels: attrs.desired_channels, desiredSamples: attrs.desired_samples };
    const { data, spec } = decodeBytes(unwrapTensor<never>(contents), shape as ShapeOptions, WAV);
    return [tensorOfSamples(data, spec.channels), tf.scalar(spec.rate, 'int32')];
  },
  EncodeWav: ({ inputs: [wave, rate] }) => tf.scalar(encodeWav(wave, numberOf('sample_rate', rate)), 'string'),
  AudioSpectrogram: ({ inputs: [wave], attrs }) =>
    audioSpectrogram(wave, {
      windowSize: attrs.window_size,
      stride: attrs.stride,
      magnitudeSquared: attrs.magnitude_squared,
    } as AudioSpectrogramAttributes),
  Mfcc: ({ inputs: [spectrogram, rate], attrs }) =>
    mfcc(spectrogram, numberOf('sample_rate', rate), {
      upperFrequencyLimit: attrs.upper_frequency_limit,
      lowerFrequencyLimit: attrs.lower_frequency_limit,
      filterbankChannelCount: attrs.filterbank_channel_count,
      dctCoefficientCount: attrs.dct_coefficient_count,
    } as MfccAttributes),
};
