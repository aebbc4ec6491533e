// The entry for `import` in Node. A program that has loaded a backend is spared the cpu backend.
import { engine } from '@tensorflow/tfjs-core';

export * from './api/index.js';

if (engine().backendNames().length === 0) await import('@tensorflow/tfjs-backend-cpu');
