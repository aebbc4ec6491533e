import { type FolderOptions, readClassFolders } from '../catalog/folder.js';
import { checkOptions } from '../common/arguments.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import {
  CATALOG_OPTION_NAMES,
  type CatalogOptions,
  datasetFromCatalog,
  type LabelledDataset,
  type WithFilePaths,
} from './from-catalog.js';

/** Options of {@link datasetFromDirectory}. Unlike in `dataset`, `shuffle` is on, except for the validation subset. */
export interface DirectoryOptions extends CatalogOptions, Pick<FolderOptions, 'extensions'> {}

/** A `tf.data.Dataset` of labelled batches of loose files. */
export type DirectoryDataset = LabelledDataset & WithFilePaths;

/**
 * `{ xs, ys }` batches for `model.fitDataset`, from a folder with one subfolder a class. It follows Keras's
 * `audio_dataset_from_directory`, and reads every format on all cores.
 *
 * @example
 * const words = tfio.audio.datasetFromDirectory('words', { rate: 16000, mono: true, desiredSamples: 16000 });
 * console.log(words.classNames);
 */
export function datasetFromDirectory(
  folder: string | URL,
  options: DirectoryOptions & { subset: 'both' },
): [training: DirectoryDataset, validation: DirectoryDataset];
/** With any other `subset`, or none, it gives one dataset. */
export function datasetFromDirectory(folder: string | URL, options?: DirectoryOptions): DirectoryDataset;
export function datasetFromDirectory(folder: string | URL, options: DirectoryOptions = {}): unknown {
  checkOptions(options);
  const made = datasetFromCatalog(readClassFolders(folder, options), options);
  warnOfUnknownOptions(options, [...CATALOG_OPTION_NAMES, 'extensions']);
  return made;
}
