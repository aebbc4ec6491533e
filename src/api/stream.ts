export * from '../stream/index.js';
export { type AudioWindow, type PullOptions, type WindowOptions, windows, type WindowSink } from '../data/windows.js';
