import { type AacOptions, pcmToAac } from '../codecs/aac/encoder.js';
import { type FlacOptions, pcmToFlac } from '../codecs/flac/encoder.js';
import { type Mp3Options, pcmToMp3 } from '../codecs/mpeg/encoder.js';
import { pcmToWav } from '../codecs/pcm/encoder.js';
import { pcmToVorbis, type VorbisOptions } from '../codecs/vorbis/encoder.js';
import { checkOptionNames } from '../common/arguments.js';
import type { WavOptions } from '../formats/wav/write.js';
import { type PlainWave, waveOf } from './clip.js';

/**
 * Encodes samples as a WAV file, 16-bit by default. Samples beyond ±1 clip, except with `float`.
 *
 * @example
 * import { encodeWav } from 'tfjs-audio-io/core';
 * const bytes = encodeWav(new Float32Array(16000), 16000, { bitDepth: 24 });
 */
export function encodeWav(wave: PlainWave, rate?: number, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  checkOptionNames(options, ['bitDepth', 'float']);
  return pcmToWav(waveOf(wave, rate), options);
}

/**
 * Encodes samples of 1 to 8 channels as a FLAC file, 16-bit by default.
 *
 * @example
 * import { encodeFlac } from 'tfjs-audio-io/core';
 * const bytes = await encodeFlac(new Float32Array(16000), 16000, { bitDepth: 24 });
 */
export async function encodeFlac(
  wave: PlainWave,
  rate?: number,
  options: FlacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitDepth', 'compressionLevel']);
  return pcmToFlac(waveOf(wave, rate), options);
}

/**
 * Encodes samples of 1 or 2 channels as an MP3 file that decodes to the same length.
 *
 * @example
 * import { encodeMp3 } from 'tfjs-audio-io/core';
 * const bytes = await encodeMp3(new Float32Array(44100), 44100, { bitrate: 128000 });
 */
export async function encodeMp3(
  wave: PlainWave,
  rate?: number,
  options: Mp3Options = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate', 'quality']);
  return pcmToMp3(waveOf(wave, rate), options);
}

/**
 * Encodes samples of 1 or 2 channels as an Ogg Vorbis file that decodes to the same length.
 *
 * @example
 * import { encodeVorbis } from 'tfjs-audio-io/core';
 * const bytes = await encodeVorbis(new Float32Array(44100), 44100, { quality: 3 });
 */
export async function encodeVorbis(
  wave: PlainWave,
  rate?: number,
  options: VorbisOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate', 'quality']);
  return pcmToVorbis(waveOf(wave, rate), options);
}

/**
 * Encodes samples of 1, 2, 4, 5, 6 or 8 channels as AAC-LC, in an M4A file that decodes to the same length.
 *
 * @example
 * import { encodeAac } from 'tfjs-audio-io/core';
 * const bytes = await encodeAac(new Float32Array(44100), 44100, { bitrate: 128000 });
 */
export async function encodeAac(
  wave: PlainWave,
  rate?: number,
  options: AacOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptionNames(options, ['bitrate']);
  return pcmToAac(waveOf(wave, rate), options);
}
