import type { Tensor2D } from '@tensorflow/tfjs-core';
import { decodeOp } from '../ops/decode-op.js';
import { AAC, FLAC, MP3, OPUS, VORBIS, WAV } from '../ops/expectations.js';
import type { AudioBytes } from '../ops/tensors.js';
import type { DecodeOptions } from '../resource/options.js';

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
