import type { Tensor } from '@tensorflow/tfjs-core';
import { sourceOfBytes } from '../../ops/tensors.js';
import type { Expectation } from '../../resource/containers.js';
import { decodeAll, type Decoded } from '../../resource/decode.js';
import type { DecodeOptions } from '../../resource/options.js';
import { driveSync } from '../../source/drive.js';

/** The samples and facts of the file in a string tensor. */
export function decodeBytes(contents: Tensor, options: DecodeOptions, expected: Expectation): Decoded {
  const source = sourceOfBytes(contents);
  return driveSync(source, decodeAll(source, options, expected));
}
