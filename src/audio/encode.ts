import { Tensor } from '@tensorflow/tfjs-core';
import type { AacOptions, FlacOptions, Mp3Options, PlainWave, VorbisOptions, WavOptions } from '../core/calls.js';
import * as core from '../core/encode.js';
import { toTensor } from './signal/operands.js';

function channelsOf(wave: Tensor): number {
  return toTensor('wave', wave, 1, 2).shape[1] ?? 1;
}

function readSync(wave: Tensor | PlainWave): PlainWave {
  return wave instanceof Tensor ? { channels: channelsOf(wave), data: wave.dataSync<'float32' | 'int32'>() } : wave;
}

/** The read starts before the first `await`, so the caller may dispose `wave` at once. */
async function read(wave: Tensor | PlainWave): Promise<PlainWave> {
  return wave instanceof Tensor ? { channels: channelsOf(wave), data: await wave.data<'float32' | 'int32'>() } : wave;
}

/**
 * Encodes a `[samples, channels]` or `[samples]` tensor as a WAV file, 16-bit by default. Samples beyond ±1 clip,
 * except with `float`. Every encoder also takes a `Float32Array` of mono samples, or `{ data, channels }`.
 *
 * @example
 * const bytes = tfio.audio.encodeWav(tf.zeros([16000, 2]), 16000, { bitDepth: 24 });
 */
export function encodeWav(wave: Tensor | PlainWave, rate: number, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  return core.encodeWav(readSync(wave), rate, options);
}

/**
 * Encodes a tensor of 1 to 8 channels as a FLAC file, 16-bit by default.
 *
 * @example
 * const bytes = await tfio.audio.encodeFlac(tf.zeros([16000, 2]), 16000, { bitDepth: 24 });
 */
export async function encodeFlac(
  wave: Tensor | PlainWave,
  rate: number,
  options: FlacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  return core.encodeFlac(await read(wave), rate, options);
}

/**
 * Encodes a mono or stereo tensor as an MP3 file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeMp3(tf.zeros([44100, 2]), 44100, { bitrate: 128000 });
 */
export async function encodeMp3(
  wave: Tensor | PlainWave,
  rate: number,
  options: Mp3Options = {},
): Promise<Uint8Array<ArrayBuffer>> {
  return core.encodeMp3(await read(wave), rate, options);
}

/**
 * Encodes a mono or stereo tensor as an Ogg Vorbis file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeVorbis(tf.zeros([44100, 2]), 44100, { quality: 3 });
 */
export async function encodeVorbis(
  wave: Tensor | PlainWave,
  rate: number,
  options: VorbisOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  return core.encodeVorbis(await read(wave), rate, options);
}

/**
 * Encodes a tensor of 1, 2, 4, 5, 6 or 8 channels as AAC-LC, in an M4A file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeAac(tf.zeros([44100, 2]), 44100, { bitrate: 128000 });
 */
export async function encodeAac(
  wave: Tensor | PlainWave,
  rate: number,
  options: AacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  return core.encodeAac(await read(wave), rate, options);
}
