export * from '../core/stream.js';
export { type AudioWindow, type PullOptions, type WindowOptions, windows, type WindowSink } from '../data/windows.js';
