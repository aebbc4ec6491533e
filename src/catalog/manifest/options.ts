import type { SourceOptions } from '../../source/options.js';
import type { Catalog } from '../catalog.js';
import type { Entry } from '../entry.js';

/** How to read a manifest. */
export interface ManifestReadOptions extends SourceOptions {
  /** The column of paths. By default the one called path, file, filename, file_name, audio, audio_filepath or wav. */
  audio?: string;
  /** The column of labels. */
  label?: string;
  /** The classes to use, in the order of their labels. By default all of them, sorted. */
  classNames?: readonly string[];
  /** The folder or URL to which the paths are relative. By default the manifest's, or clips/ or audio/ beside it. */
  root?: string | URL;
  /** The unit of `offset`, `duration`, `start` and `end`, by default seconds. With false they select no segment. */
  segments?: 'seconds' | 'samples' | false;
  /** The encoding of a manifest that is not in UTF-8, UTF-16 or Windows-1252, by its name in `TextDecoder`. */
  encoding?: string;
}

/** The names of the options that only manifests have. */
export const MANIFEST_OPTION_NAMES = ['audio', 'label', 'root', 'segments', 'encoding'];

/** A manifest's entries are all known at once. */
export type ManifestCatalog = Catalog & { entries: readonly Entry[] };
