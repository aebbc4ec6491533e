// Which clip goes into which shard. Every rank works that out alone, so it depends on nothing but the input and flags.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { listAudioFiles } from '#platform/catalog/audio-files';
import { readManifest } from '#platform/catalog/manifest/manifest';
import type { Entry, Fields } from '../../catalog/entry.js';
import { readClassFolders } from '../../catalog/folder.js';
import { permutation, PURPOSE } from '../../common/random.js';
import { isFile, nameOf } from '../../pool/sources.js';
import type { EncoderFlags } from '../convert/targets.js';
import { type CommonFlags, optionsOf } from '../selection.js';
import { usageError, type Warnings } from '../terminal.js';

/** The flags of `tfio pack`. */
export interface PackFlags extends CommonFlags, EncoderFlags {
  format?: string;
  rate?: number;
  mono?: boolean;
  clips: number;
  audio?: string;
  label?: string;
  root?: string;
  segments?: 'seconds' | 'samples' | 'none';
  encoding?: string;
  keepOrder?: boolean;
  skipBad?: boolean;
  strict?: boolean;
  workers?: number;
}

/** A clip of the plan. */
export interface PlannedClip extends Pick<Entry, 'source' | 'range'> {
  /** Its place in the input. */
  key: string;
  /** What its .json holds. */
  row: Fields;
  /** Its label as it is in the JSON, and its class's number as `cls`. */
  labels: Fields;
}

/** A shard of the plan. */
export interface PlannedShard {
  number: number;
  name: string;
  clips: PlannedClip[];
}

/** All that a run of `tfio pack` is to write. */
export interface Plan {
  /** A digest of all that decides what the shards hold, apart from the content of the files. */
  job: string;
  shards: PlannedShard[];
  classNames?: string[];
}

interface PackInput {
  entries: readonly Entry[];
  classNames?: string[];
}

/** The flags that change what is written. */
const SETTINGS = [
  ...['raw', 'inputFormat', 'engine', 'format', 'rate', 'mono', 'clips'],
  ...['bitDepth', 'float', 'compressionLevel', 'bitrate', 'quality', 'audio', 'label'],
] as (keyof PackFlags)[];

function digestOf(values: Iterable<unknown>): string {
  const hash = createHash('sha256');
  for (const value of values) hash.update(JSON.stringify([value]));
  return hash.digest('hex').slice(0, 32);
}

/** Subfolders are classes, as in `datasetFromDirectory`, unless there are files beside them too. */
function readFolder(folder: string, flags: PackFlags, warnings: Warnings): PackInput {
  const stray = (['audio', 'label', 'root', 'segments', 'encoding'] as const).find((flag) => flags[flag] !== undefined);
  if (stray) throw usageError(`--${stray} is for manifests. A folder's labels are its subfolders`, folder);
  const listing = { ...optionsOf(flags), extensions: flags.raw && ['raw', 'pcm'] };
  const pathOf = (file: unknown): string => relative(folder, String(file)).replaceAll(sep, '/');
  const files = listAudioFiles(folder, listing);
  if (files.length === 0) throw usageError('it holds no audio files', folder);
  const loose = files.filter((file) => !pathOf(file).includes('/'));
  if (loose.length > 0 && loose.length < files.length) {
    warnings.add(`the clips get no labels, as ${loose[0]} is in no subfolder`);
  }
  const { entries, classNames }: PackInput =
    loose.length > 0 ? { entries: files.map((source) => ({ source })) } : readClassFolders(folder, listing);
  return { entries: entries.map((entry) => ({ ...entry, row: { path: pathOf(entry.source) } })), classNames };
}

/** Plans the shards of a folder or a manifest. */
export async function planShards(input: string, flags: PackFlags, warnings: Warnings): Promise<Plan> {
  const isFolder = isFile(input) && statSync(input, { throwIfNoEntry: false })?.isDirectory();
  const { audio, label, root, encoding } = flags;
  const segments = flags.segments === 'none' ? false : flags.segments;
  const { entries, classNames } = isFolder
    ? readFolder(input, flags, warnings)
    : await readManifest(input, { audio, label, root, segments, encoding });
  const field = label ?? 'label';
  const numbers = new Map(classNames?.map((name, number) => [name, number]));
  // Readers mix only so many clips at a time, so a shard of one class would give batches of one class.
  const order = flags.keepOrder ? entries.keys() : permutation(entries.length, PURPOSE.shards);
  const clips = Array.from(order, (index): PlannedClip => {
    const { source, range, label: name } = entries[index];
    const row = { ...entries[index].row, ...(name !== undefined && { [field]: entries[index].row?.[field] ?? name }) };
    const labels = name === undefined ? {} : { [field]: row[field], cls: numbers.get(name) };
    return { source, range, row, labels, key: String(index).padStart(9, '0') };
  });
  const count = Math.ceil(clips.length / flags.clips);
  const padded = (number: number): string => String(number).padStart(6, '0');
  const startOf = (number: number): number => Math.floor((number * clips.length) / count);
  const shards = Array.from({ length: count }, (_, number) => ({
    number,
    name: `shard-${padded(number)}-of-${padded(count)}.tar`,
    clips: clips.slice(startOf(number), startOf(number + 1)),
  }));
  const contents = clips.map(({ key, row, range, labels }) => [key, row, range, labels]);
  return { job: digestOf([SETTINGS.map((name) => flags[name]), ...contents]), shards, classNames };
}

/** A digest of the sizes and dates of a shard's files, by which a later run notices that one has changed. */
export function filesDigest({ clips }: PlannedShard): string {
  const stateOf = ({ source }: PlannedClip): unknown => {
    try {
      const { size, mtimeMs } = statSync(source as string);
      return [size, Math.floor(mtimeMs / 1000)];
    } catch {
      // It is a URL, or reading it will say what is wrong.
      return isFile(source) ? null : nameOf(source);
    }
  };
  return digestOf(clips.map(stateOf));
}
