import { Tensor } from '@tensorflow/tfjs-core';
import { checkOptionNames, invalidArgument } from '../common/arguments.js';
import type { WavOptions } from '../formats/wav/write.js';
import { toTensor } from './signal/operands.js';
import { pcmToAac, type AacOptions } from '../codecs/aac/encoder.js';
import { pcmToFlac, type FlacOptions } from '../codecs/flac/encoder.js';
import { pcmToMp3, type Mp3Options } from '../codecs/mpeg/encoder.js';
import type { Wave } from '../codecs/encoding/wave.js';
import { pcmToVorbis, type VorbisOptions } from '../codecs/vorbis/encoder.js';
import { pcmToWav } from '../codecs/pcm/encoder.js';

function channelsOf(wave: Tensor): number {
  if (!(wave instanceof Tensor)) throw invalidArgument('wave', 'a tensor', wave);
  return toTensor('wave', wave, 1, 2).shape[1] ?? 1;
}

/** The read starts before the first `await`, so the caller may dispose `wave` at once. */
async function read(wave: Tensor, rate: number): Promise<Wave> {
  return { channels: channelsOf(wave), rate, data: await wave.data<'float32' | 'int32'>() };
}

/**
 * Encodes a `[samples, channels]` or `[samples]` tensor as a WAV file, 16-bit by default. Samples beyond ±1 clip,
 * except with `float`.
 *
 * @example
 * const bytes = tfio.audio.encodeWav(tf.zeros([16000, 2]), 16000, { bitDepth: 24 });
 */
export function encodeWav(wave: Tensor, rate: number, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  checkOptionNames(options, ['bitDepth', 'float']);
  return pcmToWav({ channels: channelsOf(wave), rate, data: wave.dataSync<'float32' | 'int32'>() }, options);
}

/**
 * Encodes a tensor of 1 to 8 channels as a FLAC file, 16-bit by default.
 *
 * @example
 * const bytes = await tfio.audio.encodeFlac(tf.zeros([16000, 2]), 16000, { bitDepth: 24 });
 */
export async function encodeFlac(
  wave: Tensor,
  rate: number,
  options: FlacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitDepth', 'compressionLevel']);
  return pcmToFlac(await read(wave, rate), options);
}

/**
 * Encodes a mono or stereo tensor as an MP3 file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeMp3(tf.zeros([44100, 2]), 44100, { bitrate: 128000 });
 */
export async function encodeMp3(
  wave: Tensor,
  rate: number,
  options: Mp3Options = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate', 'quality']);
  return pcmToMp3(await read(wave, rate), options);
}

/**
 * Encodes a mono or stereo tensor as an Ogg Vorbis file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeVorbis(tf.zeros([44100, 2]), 44100, { quality: 3 });
 */
export async function encodeVorbis(
  wave: Tensor,
  rate: number,
  options: VorbisOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate', 'quality']);
  return pcmToVorbis(await read(wave, rate), options);
}

/**
 * Encodes a tensor of 1, 2, 4, 5, 6 or 8 channels as AAC-LC, in an M4A file that decodes to the same length.
 *
 * @example
 * const bytes = await tfio.audio.encodeAac(tf.zeros([44100, 2]), 44100, { bitrate: 128000 });
 */
export async function encodeAac(
  wave: Tensor,
  rate: number,
  options: AacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate']);
  return pcmToAac(await read(wave, rate), options);
}
