import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import * as core from '../core/decode.js';
import type { StreamSource } from '../core/stream-source.js';
import { decodeOp } from '../ops/decode-op.js';
import { AAC, FLAC, MP3, OPUS, VORBIS, WAV } from '../ops/expectations.js';
import { type AudioBytes, tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import { type DecodeOptions, type LoadOptions } from '../resource/options.js';
import type { AudioInfo } from '../resource/spec.js';
import type { AudioSource } from '../source/open.js';

/**
 * Decodes audio in any format, which is found from the content, to a `[samples, channels]` tensor.
 *
 * @example
 * const clip = tfio.audio.decode(readFileSync('speech.mp3'), { rate: 16000, mono: true, desiredSamples: 16000 });
 */
export function decode(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options);
}

/** {@link decode} for a WAV file (also RIFX and RF64). Anything else is a `FORMAT_MISMATCH`. */
export function decodeWav(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, WAV);
}

/** {@link decode} for FLAC, in any container. Anything else is a `FORMAT_MISMATCH`. */
export function decodeFlac(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, FLAC);
}

/** {@link decode} for MPEG audio (Layer I, II or III), in any container. Anything else is a `FORMAT_MISMATCH`. */
export function decodeMp3(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, MP3);
}

/** {@link decode} for Vorbis, in any container. Anything else is a `FORMAT_MISMATCH`. */
export function decodeVorbis(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, VORBIS);
}

/** {@link decode} for Opus, in any container, at 48 kHz. Anything else is a `FORMAT_MISMATCH`. */
export function decodeOpus(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, OPUS);
}

/** {@link decode} for AAC or ALAC. Anything else is a `FORMAT_MISMATCH`. */
export function decodeAac(input: AudioBytes, options: DecodeOptions = {}): Tensor2D {
  return decodeOp(input, options, AAC);
}

/**
 * The facts of encoded audio, without decoding it. `samples` and `channels` are the shape that `decode` gives with the
 * same options.
 *
 * @example
 * const { codec, rate, duration } = tfio.audio.info(readFileSync('speech.mp3'));
 */
export function info(input: AudioBytes, options: DecodeOptions = {}): AudioInfo {
  return core.info(unwrapTensor(input), options);
}

/** Decoded audio with its rate. */
export interface LoadedAudio {
  /** The samples, `[samples, channels]`. */
  audio: Tensor2D;
  /** Samples a second. */
  rate: number;
}

/**
 * Reads and decodes a path, URL, `Blob`, stream, `Response` or bytes. With a range or `desiredSamples`, only that part
 * of a file or URL is fetched.
 *
 * @example
 * const { audio, rate } = await tfio.audio.load('speech.flac', { mono: true });
 */
export async function load(
  source: AudioSource | StreamSource | Tensor,
  options: LoadOptions = {},
): Promise<LoadedAudio> {
  const { data, channels, rate } = await core.load(unwrapTensor(source), options);
  return { audio: tensorOfSamples(data, channels), rate };
}
