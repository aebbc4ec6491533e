import type { Tensor } from '@tensorflow/tfjs-core';
import * as core from '../../core/decode.js';
import { unwrapTensor } from '../../ops/tensors.js';
import type { Expectation } from '../../resource/containers.js';
import type { Decoded } from '../../resource/decode.js';
import type { DecodeOptions } from '../../resource/options.js';

/** The samples and facts of the file in a string tensor. */
export function decodeBytes(contents: Tensor, options: DecodeOptions, expected: Expectation): Decoded {
  return core.decodeBytes(unwrapTensor<never>(contents), options, expected);
}
