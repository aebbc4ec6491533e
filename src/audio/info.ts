import { type AudioBytes, sourceOfBytes } from '../ops/tensors.js';
import type { DecodeOptions } from '../resource/options.js';
import { ReadableResource } from '../resource/resource.js';
import type { AudioInfo } from '../resource/spec.js';
import { driveSync } from '../source/drive.js';

/**
 * The facts of encoded audio, without decoding it. `samples` and `channels` are the shape that `decode` gives with the
 * same options.
 *
 * @example
 * const { codec, rate, duration } = tfio.audio.info(readFileSync('speech.mp3'));
 */
export function info(input: AudioBytes, options: DecodeOptions = {}): AudioInfo {
  const source = sourceOfBytes(input);
  return driveSync(source, ReadableResource.info(source, options));
}
