import type { Tensor2D } from '@tensorflow/tfjs-core';
import { checkOptions } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { type DecodeOptions, type ReadOptions } from '../resource/options.js';
import { decodeOp } from './decode-op.js';
import { AAC, FLAC, MP3, OPUS, VORBIS, WAV } from './expectations.js';
import type { AudioBytes } from './tensors.js';

const SHAPING_OPTIONS = ['mono', 'rate', 'desiredChannels', 'desiredSamples'] as const;

/** Ignoring a shaping option would give other samples than the caller asked for. */
function unshaped(options: ReadOptions): ReadOptions {
  checkOptions(options);
  const name = SHAPING_OPTIONS.find((key) => (options as DecodeOptions)[key] !== undefined);
  if (name)
    throw new AudioError('INVALID_ARGUMENT', `tfio.ops does no shaping. For ${name}, call the op in tfio.audio`);
  return options;
}

/** Decodes any format to `[samples, channels]`, in the file's own rate and channels. */
export function decode(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options));
}

/** {@link decode} for a WAV file (also RIFX and RF64). */
export function decodeWav(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), WAV);
}

/** {@link decode} for FLAC, in any container. */
export function decodeFlac(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), FLAC);
}

/** {@link decode} for MPEG audio (Layer I, II or III), in any container. */
export function decodeMp3(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), MP3);
}

/** {@link decode} for Vorbis, in any container. */
export function decodeVorbis(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), VORBIS);
}

/** {@link decode} for Opus, in any container, at 48 kHz. */
export function decodeOpus(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), OPUS);
}

/** {@link decode} for AAC or ALAC. */
export function decodeAac(input: AudioBytes, options: ReadOptions = {}): Tensor2D {
  return decodeOp(input, unshaped(options), AAC);
}
