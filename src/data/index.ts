export type { Fields, Row } from '../catalog/entry.js';
export type { Shard } from '../catalog/rank.js';
export type { ItemList } from '../catalog/source-order.js';
export type { ShardSources } from '../catalog/shards/files.js';
export { AudioIODataset, type AudioIODatasetOptions } from './audio-io-dataset.js';
export type { AugmentOptions } from './augment.js';
export type { ClipOptions, Progress } from './clip-options.js';
export {
  type AudioBatch,
  type AudioDataset,
  type AudioElement,
  dataset,
  type DatasetOptions,
  type Sources,
} from './dataset.js';
export { decodeAsync, type DecodeAsyncOptions } from './decode-async.js';
export { datasetFromDirectory, type DirectoryDataset, type DirectoryOptions } from './directory.js';
export type { CatalogOptions, LabelledBatch, LabelledDataset } from './from-catalog.js';
export { datasetFromManifest, type ManifestDataset, type ManifestOptions } from './manifest.js';
export { datasetFromShards, type ShardsDataset, type ShardsOptions } from './shards.js';
