// What `tfio pack` says of a shard in the comment of a pax header at its start, which other readers pass over.
import type { Limits } from '../../common/limits.js';
import type { Fields } from '../entry.js';
import type { Cursor } from './cursor.js';
import { TarReader } from './tar.js';

/** A summary of another version is ignored. */
export const SUMMARY_VERSION = 1;

/** It spares a reader the walk through a shard, and tells `tfio pack` whether a shard is finished and its own. */
export interface Summary {
  tfioPack: typeof SUMMARY_VERSION;
  /** A digest of the list of clips and of the settings, which all the shards of one job share. */
  job: string;
  /** The number of this shard. */
  shard: number;
  /** A digest of the sizes and dates of this shard's files. */
  files: string;
  /** The size of the shard. If that has changed, the summary no longer holds. */
  bytes: number;
  /** The fields that hold the label, for each clip. */
  labels: Fields[];
}

/** The summary at the start of a tar, if it has one. */
export async function readSummary(cursor: Cursor, limits: Readonly<Limits>): Promise<Summary | undefined> {
  const tar = new TarReader(cursor, limits);
  // The summary of a shard that is cut off after it still says whose the shard is.
  await tar.next().catch((error) => (error.code === 'CORRUPT' ? undefined : Promise.reject(error)));
  try {
    const summary = JSON.parse(tar.globals.get('comment') ?? '') as Summary;
    const isSound = summary.tfioPack === SUMMARY_VERSION && summary.labels.every((fields) => Object.keys(fields));
    return isSound ? summary : undefined;
  } catch {
    // The comment is another program's.
    return undefined;
  }
}
