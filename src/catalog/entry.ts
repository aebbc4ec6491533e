import type { AudioError } from '../common/errors.js';
import { warnOnce } from '../common/warnings.js';
import type { RangeOptions } from '../resource/options.js';
import type { FilePart } from '../source/byte-source.js';
import { isByteSource } from '../source/custom.js';
import type { AudioSource } from '../source/open.js';

/** The fields that come with a clip, such as the columns of a manifest. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `unknown` would bar an element from tf.data's types.
export type Fields = Record<string, any>;

/** A source with a range of its own, in seconds or in samples, and any other fields. */
export interface Row extends RangeOptions, Fields {
  /** A path, a URL, bytes, a `Blob` or your own byte source. */
  source: AudioSource;
}

/** One clip of a dataset, before it is read. */
export interface Entry {
  source: AudioSource;
  /** Where the clip lies in the file that is its source, if it is not all of it. */
  part?: FilePart;
  /** What messages call a source that has no name of its own. */
  name?: string;
  /** The segment of the source. It takes the place of the dataset's range. */
  range?: RangeOptions;
  /** What the element gets as `row`. */
  row?: Fields;
  /** The name of its class. */
  label?: string;
  /** A number that stays with the clip, if its place among the entries changes from epoch to epoch. */
  index?: number;
  /** Why it cannot be read, if that is known already. */
  failure?: AudioError;
}

/** The entry for one of the sources that `dataset` is given. */
export function entryOf(item: AudioSource | Row): Entry {
  if (typeof item !== 'object' || item === null || !('source' in item) || isByteSource(item)) {
    return { source: item as AudioSource };
  }
  // JSON and databases have null for a missing value.
  const [start, stop, offset, duration] = [item.start, item.stop, item.offset, item.duration].map(
    (n) => n ?? undefined,
  );
  if (start !== undefined && stop === undefined && typeof item.end === 'number') {
    const fix = 'Give start and stop in samples, or offset and duration in seconds';
    warnOnce('end of a row', () => `A row's end selects nothing, and its start counts samples. ${fix}`);
  }
  const hasRange = (start ?? stop ?? offset ?? duration) !== undefined;
  return { source: item.source, row: item, range: hasRange ? { start, stop, offset, duration } : undefined };
}
