import { readManifest } from '#platform/catalog/manifest/manifest';
import type { Catalog } from '../catalog/catalog.js';
import { MANIFEST_OPTION_NAMES, type ManifestReadOptions } from '../catalog/manifest/options.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { checkClipOptions } from './clip-options.js';
import {
  CATALOG_OPTION_NAMES,
  type CatalogOptions,
  datasetFromCatalog,
  type DatasetFor,
  type WithFilePaths,
} from './from-catalog.js';

/** Options of {@link datasetFromManifest}. */
export interface ManifestOptions extends CatalogOptions, ManifestReadOptions {}

/** What {@link datasetFromManifest} gives for these options. */
export type ManifestDataset<Options> = DatasetFor<Options, WithFilePaths>;

/**
 * The clips that a CSV, TSV or JSON Lines file lists, each with its `row`. With `label` it gives `{ xs, ys }` batches, as
 * `datasetFromDirectory` does. It gives a promise if the manifest is on a server or the program is bundled, and `await`
 * suits every case.
 *
 * @example
 * const words = await tfio.audio.datasetFromManifest('words.csv', { label: 'word', rate: 16000, mono: true });
 * console.log(words.classNames);
 */
export function datasetFromManifest<const Options extends ManifestOptions = ManifestOptions>(
  manifest: string | URL,
  options?: Options,
): ManifestDataset<Options> | Promise<ManifestDataset<Options>>;
export function datasetFromManifest(manifest: string | URL, options: ManifestOptions = {}): unknown {
  checkClipOptions(options);
  warnOfUnknownOptions(options, [...CATALOG_OPTION_NAMES, ...MANIFEST_OPTION_NAMES]);
  const finish = (catalog: Catalog): unknown => datasetFromCatalog(catalog, options);
  const catalog = readManifest(manifest, options);
  return 'entries' in catalog ? finish(catalog) : catalog.then(finish);
}
