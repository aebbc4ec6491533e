import { engine, type Tensor, type Tensor2D, tensor2d } from '@tensorflow/tfjs-core';
import { AudioError } from '../common/errors.js';
import type { Samples } from '../dsp/samples.js';

/** Encoded audio in memory. It is never modified or retained. */
export type AudioBytes = Uint8Array | ArrayBuffer | ArrayBufferView | Tensor;

export function isTensor(value: unknown): value is Tensor {
  return typeof value === 'object' && value !== null && 'dataId' in value && 'shape' in value;
}

/** The bytes of a scalar string tensor, or any other input as it is. */
export function unwrapTensor<Other>(input: Other | Tensor): Other | Uint8Array {
  return isTensor(input) ? bytesOfTensor(input) : input;
}

/** `dataSync` would decode the bytes as UTF-8 and mangle them. */
function bytesOfTensor(tensor: Tensor): Uint8Array {
  if (tensor.isDisposed) throw new AudioError('INVALID_ARGUMENT', 'The input tensor has been disposed');
  if (tensor.dtype !== 'string' || tensor.size !== 1) {
    const found = `a ${tensor.dtype} tensor of shape [${tensor.shape}]`;
    throw new AudioError(
      'INVALID_ARGUMENT',
      `An input tensor must be a scalar string of encoded audio, but got ${found}`,
    );
  }
  return (engine().readSync(tensor.dataId) as Uint8Array[])[0];
}

/** A `[samples, channels]` tensor that adopts `data` without a copy. */
export function tensorOfSamples(data: Samples, channels: number, samples = data.length / channels): Tensor2D {
  return tensor2d(data, [samples, channels], data instanceof Int32Array ? 'int32' : 'float32');
}
