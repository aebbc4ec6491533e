import * as tf from '@tensorflow/tfjs-core';
import { AudioError } from '../../common/errors.js';
import { floatsOf } from './operands.js';

/** An op that is computed on typed arrays, which is much faster than the cpu backend's own kernels. */
export interface HostOp {
  /** The op's public name. */
  name: string;
  /** The shape of its result. */
  shape: number[];
  /** A second tensor that `forward` reads. Only an op without a gradient may have one. */
  otherInput?: tf.Tensor;
  /** Computes a new array from the input's values. */
  forward(input: Float32Array): Float32Array;
  /** The gradient at the input, from that at the result. */
  backward?(upstream: Float32Array, input: Float32Array): Float32Array;
}

/** Runs the op. Training through one that has no gradient is an error, rather than a gradient that is silently short. */
export function runOnHost(input: tf.Tensor, op: HostOp): tf.Tensor {
  const inputs = op.otherInput ? [input, op.otherInput] : [input];
  return tf.customGrad((...args) => {
    (args[inputs.length] as tf.GradSaveFunc)([input]);
    return {
      value: tf.tensor(op.forward(floatsOf(input)), op.shape),
      gradFunc(upstream, [saved]) {
        const { name, backward } = op;
        if (!backward) throw noGradient(name);
        const forward = (values: Float32Array): Float32Array => backward(values, floatsOf(saved));
        return runOnHost(upstream, { name: `The gradient of ${name}`, shape: saved.shape, forward });
      },
    };
  })(...inputs);
}

/** A tensor of the input's dtype that holds the input's value at each of `sources`, or `filler` where that is -1. */
export function selectValues(
  name: string,
  input: tf.Tensor,
  shape: number[],
  sources: Int32Array,
  filler: number,
): tf.Tensor {
  const select = <Values extends Float32Array | Int32Array>(values: ArrayLike<number>, output: Values): Values => {
    for (let i = 0; i < sources.length; i++) output[i] = sources[i] < 0 ? filler : values[sources[i]];
    return output;
  };
  if (input.dtype === 'int32') return tf.tensor(select(input.dataSync(), new Int32Array(sources.length)), shape);
  return runOnHost(input, {
    name,
    shape,
    forward: (values) => select(values, new Float32Array(sources.length)),
    backward(upstream) {
      const gradient = new Float32Array(input.size);
      for (let i = 0; i < sources.length; i++) if (sources[i] >= 0) gradient[sources[i]] += upstream[i];
      return gradient;
    },
  });
}

function noGradient(name: string): AudioError {
  const advice = 'For features with gradients, use spectrogram, melscale and dbscale';
  return new AudioError('UNSUPPORTED', `${name} has no gradient, so apply it before any trainable part. ${advice}`);
}
