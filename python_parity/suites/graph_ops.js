import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { registerGraphOps } from '../../dist/index.js';

/** @typedef {tf.Tensor | { fixture: string }} Feed A tensor, or the file that a string tensor holds. */

/** @type {(feed: Feed) => tf.Tensor} */
function tensorOf(feed) {
  if (feed instanceof tf.Tensor) return feed;
  return tf.scalar(readFileSync(new URL(`../../test/fixtures/${feed.fixture}`, import.meta.url)), 'string');
}

/**
 * Runs a graph that TensorFlow traced. A string comes back as its bytes.
 * @param {{ graph: object, feeds: Record<string, Feed> }} args
 * @returns {Promise<tf.Tensor | Uint8Array>}
 */
export async function run({ graph, feeds }) {
  registerGraphOps(tf);
  const artifacts = { modelTopology: graph, weightSpecs: [], weightData: new ArrayBuffer(0) };
  const model = await tf.loadGraphModel(tf.io.fromMemory(artifacts));
  const result = tf.tidy(() => {
    const inputs = Object.fromEntries(Object.entries(feeds).map(([name, feed]) => [name, tensorOf(feed)]));
    return /** @type {tf.Tensor} */ (model.execute(inputs, 'Identity'));
  });
  model.dispose();
  if (result.dtype !== 'string') return result;
  const [bytes] = /** @type {Uint8Array[]} */ (await result.bytes());
  result.dispose();
  return bytes;
}
