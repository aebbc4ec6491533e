import { tidy } from '@tensorflow/tfjs-core';
import { invalidArgument } from '../../common/arguments.js';
import type { GraphOp } from './node.js';
import { TENSORFLOW_OPS } from './tensorflow.js';
import { TENSORFLOW_IO_OPS } from './tensorflow-io.js';

/** The module that loads graph models: `@tensorflow/tfjs`, `@tensorflow/tfjs-node` or `@tensorflow/tfjs-converter`. */
export interface GraphOpRegistry {
  /** Adds an op to those that graph models can run. */
  registerOp(name: string, op: GraphOp): void;
}

/**
 * Teaches graph models TensorFlow's `DecodeWav`, `EncodeWav`, `AudioSpectrogram` and `Mfcc`, and TensorFlow I/O's audio
 * decode and resample ops. Call it before `tf.loadGraphModel`.
 *
 * @example
 * tfio.registerGraphOps(tf);
 */
export function registerGraphOps(tf: GraphOpRegistry): void {
  if (typeof tf?.registerOp !== 'function') {
    throw invalidArgument('tf', 'the module that has loadGraphModel, such as @tensorflow/tfjs', tf);
  }
  for (const [name, op] of Object.entries({ ...TENSORFLOW_OPS, ...TENSORFLOW_IO_OPS })) {
    // TensorFlow.js does not tidy up after a registered op.
    tf.registerOp(name, (node) => tidy(() => op(node)));
  }
}
