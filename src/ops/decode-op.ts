import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { Expectation } from '../resource/containers.js';
import { decodeAll } from '../resource/decode.js';
import type { DecodeOptions } from '../resource/options.js';
import { driveSync } from '../source/drive.js';
import { type AudioBytes, sourceOfBytes, tensorOfSamples } from './tensors.js';

/** Every decode op: open a resource, read it, and wrap the buffer in a tensor. */
export function decodeOp(input: AudioBytes, options: DecodeOptions, expected?: Expectation): Tensor2D {
  const source = sourceOfBytes(input);
  const { data, spec } = driveSync(source, decodeAll(source, options, expected));
  return tensorOfSamples(data, spec.channels);
}
