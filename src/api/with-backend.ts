// The entry for bundlers, browsers and Jest. Loading the cpu backend only where there is no other would take a
// top-level `await`, which CommonJS lacks. Every other backend has a higher priority.
import '@tensorflow/tfjs-backend-cpu';

export * from './index.js';
