import type { Catalog } from '../catalog/catalog.js';
import type { ShardSources } from '../catalog/shards/files.js';
import { SHARD_OPTION_NAMES, type ShardReadOptions } from '../catalog/shards/options.js';
import { readShards } from '../catalog/shards/shards.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { checkClipOptions } from './clip-options.js';
import { CATALOG_OPTION_NAMES, type CatalogOptions, datasetFromCatalog, type DatasetFor } from './from-catalog.js';

/** Options of {@link datasetFromShards}. */
export interface ShardsOptions extends CatalogOptions, ShardReadOptions {}

/** What {@link datasetFromShards} gives for these options. */
export type ShardsDataset<Options> = DatasetFor<Options>;

/**
 * The clips in WebDataset tar, Parquet or TFRecord files, each with its other fields as `row`. The shards may be paths,
 * URLs, patterns such as `train-{000..127}.tar`, or a folder. With `label` it gives `{ xs, ys }` batches, as
 * `datasetFromDirectory` does. It gives a promise if it has to find the classes or to count the clips for even shares,
 * and `await` suits every case.
 *
 * @example
 * const words = await tfio.audio.datasetFromShards('words-{0..1}.tar', { label: 'cls', rate: 16000, mono: true });
 * console.log(words.classNames);
 */
export function datasetFromShards<const Options extends ShardsOptions = ShardsOptions>(
  shards: ShardSources,
  options?: Options,
): ShardsDataset<Options> | Promise<ShardsDataset<Options>>;
export function datasetFromShards(shards: ShardSources, options: ShardsOptions = {}): unknown {
  checkClipOptions(options);
  warnOfUnknownOptions(options, [...CATALOG_OPTION_NAMES, ...SHARD_OPTION_NAMES]);
  const finish = (catalog: Catalog): unknown => datasetFromCatalog(catalog, options);
  const catalog = readShards(shards, { ...options }, (options.onError ?? 'throw') !== 'throw');
  return 'entries' in catalog ? finish(catalog) : catalog.then(finish);
}
