import type * as tf from '@tensorflow/tfjs-core';
import { invalidArgument } from '../../common/arguments.js';

/** A node of a running graph, as TensorFlow.js hands it to a registered op. */
export interface GraphNode {
  /** Its input tensors. */
  inputs: tf.Tensor[];
  /** Its attributes under TensorFlow's names. One that has its default value may be missing. */
  attrs: Record<string, unknown>;
}

/** Computes the outputs of a node. */
export type GraphOp = (node: GraphNode) => tf.Tensor | tf.Tensor[];

/** The value of an input that holds one number. */
export function numberOf(name: string, input: tf.Tensor): number {
  if (input.size !== 1) throw invalidArgument(`the shape of ${name}`, 'that of a scalar', input.shape);
  return input.dataSync()[0];
}
