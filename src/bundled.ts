// The entry for bundlers that target Node.
import { takeBackRequire } from './lend-require.js';
import { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import { findBackendFactory, registerBackend } from '@tensorflow/tfjs-core';

export * from './api/index.js';

takeBackRequire();
// Loading the backend registers it. But its Node build is marked as free of side effects, so it is dropped unless used.
if (!findBackendFactory('cpu')) registerBackend('cpu', () => new MathBackendCPU());
