import type { OpenContext, Tags } from '../format.js';
import type { FragmentContext, FragmentDefaults } from './fragment.js';
import type { SoundEntry } from './pcm-entry.js';
import type { SampleTable } from './sample-table.js';

/** What the tracks of a movie box share. */
export interface Movie {
  context: OpenContext;
  timescale: number;
  /** Where the movie box ends. */
  end: number;
  tags: Tags;
  /** Present if the file has fragments. */
  defaults?: FragmentDefaults;
  /** Where a file without fragments ends, once a track's reader has walked there. It saves the others the walk. */
  fileEnd?: number;
}

/** What one audio track's boxes say, for all of its parts. */
export interface Mp4Stream {
  movie: Movie;
  timescale: number;
  language?: string;
  entries: SoundEntry[];
  /** The samples in the movie box. */
  table: SampleTable;
  fragments?: FragmentContext;
  /** How many samples at the start hold the codec's configuration, and no audio. */
  configSamples: number;
}
