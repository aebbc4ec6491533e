import * as core from '../core/decode.js';
import { type AudioBytes, unwrapTensor } from '../ops/tensors.js';
import type { DecodeOptions } from '../resource/options.js';
import type { AudioInfo } from '../resource/spec.js';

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
