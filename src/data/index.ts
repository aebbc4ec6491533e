export { AudioIODataset, type AudioIODatasetOptions } from './audio-io-dataset.js';
export type { ClipOptions, Progress } from './clips.js';
export { type AudioBatch, type AudioDataset, type AudioElement, dataset, type DatasetOptions } from './dataset.js';
export { decodeAsync, type DecodeAsyncOptions } from './decode-async.js';
export { datasetFromDirectory, type DirectoryDataset, type DirectoryOptions, type LabelledBatch } from './directory.js';
export type { Sources } from './source-order.js';
