// The entry for bundlers that target Node.
import { takeBackRequire } from './lend-require.js';
import '@tensorflow/tfjs-backend-cpu';

export * from './api/index.js';

takeBackRequire();
