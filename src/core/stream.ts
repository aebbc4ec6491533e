export * from '../stream/decode/index.js';
export * from '../stream/index.js';
