// tfjs-audio-io/core
import '../resource/built-in.js';

export * from './calls.js';
