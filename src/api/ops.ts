export * from '../ops/index.js';
export * from '../audio/graph/features.js';
