export * from '../stream/decode/index.js';
export * from '../stream/index.js';
export { type AudioWindow, type PullOptions, type WindowOptions, windows, type WindowSink } from '../data/windows.js';
