// Every test runs on the backend that TFJS_BACKEND names (cpu, wasm or tensorflow), and must leave no tensor behind.
import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs';

const backend = process.env.TFJS_BACKEND ?? 'cpu';
let tensorsBefore;

/** What scripts/build-tfjs-node.js built, or else an installed tfjs-node: Node looks upwards from that folder. */
function loadTfjsNode() {
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '3';
  createRequire(new URL('../../.cache/tfjs-node/package.json', import.meta.url))('@tensorflow/tfjs-node');
}

export const mochaHooks = {
  async beforeAll() {
    if (backend === 'wasm') await import('@tensorflow/tfjs-backend-wasm');
    if (backend === 'tensorflow') loadTfjsNode();
    // The cpu backend advertises tfjs-node on first use.
    tf.findBackend('cpu').firstUse = false;
    if (!(await tf.setBackend(backend))) throw new Error(`The ${backend} backend did not start`);
  },
  beforeEach() {
    tensorsBefore = tf.memory().numTensors;
  },
  afterEach() {
    const leaked = tf.memory().numTensors - tensorsBefore;
    if (leaked > 0 && this.currentTest.state === 'passed') {
      throw new Error(`"${this.currentTest.fullTitle()}" leaked ${leaked} tensors`);
    }
  },
};
