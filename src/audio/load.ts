import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import * as core from '../core/decode.js';
import type { StreamSource } from '../core/stream-source.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import type { LoadOptions } from '../resource/decode.js';
import type { AudioSource } from '../source/open.js';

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
