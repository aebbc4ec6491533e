import { engine } from '@tensorflow/tfjs-core';
import { loadCodecs } from '../codecs/registry.js';

/**
 * Waits until every synchronous call works. `import` does this by itself, and in Node so does `require`. Call it once
 * after `require` in a browser bundle. If the program has loaded no TensorFlow.js backend, it loads the cpu backend.
 */
export async function ready(): Promise<void> {
  const hasBackend = engine().backendNames().length > 0;
  await Promise.all([loadCodecs(), hasBackend || import('@tensorflow/tfjs-backend-cpu')]);
}
