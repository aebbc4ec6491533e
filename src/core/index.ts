/**
 * The library with plain arrays, which never loads TensorFlow.js.
 * @module tfjs-audio-io/core
 */
import '../resource/built-in.js';

export * from './calls.js';
