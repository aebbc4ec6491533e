import type { Tensor2D } from '@tensorflow/tfjs-core';
import { decodeBytes } from '../core/decode.js';
import type { Expectation } from '../resource/containers.js';
import type { DecodeOptions } from '../resource/options.js';
import { type AudioBytes, tensorOfSamples, unwrapTensor } from './tensors.js';

/** Every decode op: decode in the core, and wrap the buffer in a tensor. */
export function decodeOp(input: AudioBytes, options: DecodeOptions, expected?: Expectation): Tensor2D {
  const { data, spec } = decodeBytes(unwrapTensor(input), options, expected);
  return tensorOfSamples(data, spec.channels);
}
