import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { loadCodecs } from '../codecs/registry.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import { decodeSource, type LoadOptions } from '../resource/decode.js';
import type { AudioSource } from '../source/open.js';

/** Decoded audio with its rate. */
export interface LoadedAudio {
  /** The samples, `[samples, channels]`. */
  audio: Tensor2D;
  /** Samples a second. */
  rate: number;
}

/**
 * Reads and decodes a path, URL, `Blob` or bytes. With `start`, `stop` or `desiredSamples`, only that part is fetched.
 *
 * @example
 * const { audio, rate } = await tfio.audio.load('speech.flac', { mono: true });
 */
export async function load(source: AudioSource | Tensor, options: LoadOptions = {}): Promise<LoadedAudio> {
  const input = unwrapTensor(source);
  await loadCodecs();
  const { data, spec } = await decodeSource(input, options);
  return { audio: tensorOfSamples(data, spec.channels), rate: spec.rate };
}
