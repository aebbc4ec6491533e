// From records to entries. This module and the readers behind it are loaded on first use.
import { modifiedAt } from '#platform/source/file-part';
import { AudioError, withSource } from '../../common/errors.js';
import { isUrlText } from '../../source/url.js';
import type { Entry } from '../entry.js';
import { asExtension, isAudioExtension, labelOf, splitAudio, statedClasses } from './fields.js';
import type { ShardFile } from './files.js';
import type { ShardReadOptions } from './options.js';
import type { RecordRequest, ShardRecord } from './record.js';
import { readRecords } from './records.js';

/** An entry and its place in its shard. */
export type Placed = [place: number, entry: Entry];

/** What a pass over a shard without its audio finds. */
export interface Census {
  /** The label of each record, unless it has none or cannot be read. Where the shard breaks off, there is one more. */
  labels: (string | undefined)[];
  /** The names of the classes, if the shard states them. */
  classNames?: string[];
  /** The first reason why a record cannot be read. */
  failure?: AudioError;
}

function explained(error: unknown, name: string): AudioError {
  if (error instanceof AudioError) return withSource(error, name);
  throw error;
}

const titleOf = (file: ShardFile, { title }: ShardRecord): string => `${file.name} (${title})`;

/** Gives each record's label. Numbers stand for the caller's `classNames`, unless those are numbers themselves. */
function labeller({ label, classNames }: ShardReadOptions): (record: ShardRecord) => string | undefined {
  const names = classNames?.every((name) => /^-?[\d.]+$/.test(name)) ? undefined : classNames;
  return (record) => {
    if (record.failure) throw record.failure;
    return label && labelOf(record, label, names);
  };
}

/** The audio in a tar on this machine is left for the workers to read, so it is neither copied nor held in a buffer. */
function partsIn({ source }: ShardFile, audio: string | undefined): RecordRequest['partFor'] {
  const modified = typeof source === 'string' && !isUrlText(source) ? modifiedAt(source) : undefined;
  if (modified === undefined) return undefined;
  const isAudio = audio ? (extension: string) => extension === asExtension(audio) : isAudioExtension;
  return (extension, offset, length) => (isAudio(extension) ? { offset, length, modified } : undefined);
}

/**
 * The entries at the places that are wanted. A record that cannot be used gives one with a `failure`. So does the rest
 * of a shard that cannot be read on, at the place -1.
 */
export async function* readEntries(
  file: ShardFile,
  wants: (place: number) => boolean,
  options: ShardReadOptions,
): AsyncGenerator<Placed, void> {
  const labelFor = labeller(options);
  const request = { wants, partFor: partsIn(file, options.audio) };
  const entryOf = (record: ShardRecord): Entry => {
    const name = titleOf(file, record);
    try {
      const { part, fields } = record;
      const label = labelFor(record);
      const { source, row } = part ? { source: file.source, row: fields } : splitAudio(record, options.audio);
      return { source, part, name, row, label };
    } catch (error) {
      return { source: file.source, failure: explained(error, name) };
    }
  };
  try {
    for await (const record of readRecords(file, request, options)) yield [record.place, entryOf(record)];
  } catch (error) {
    yield [-1, { source: file.source, failure: explained(error, file.name) }];
  }
}

/** Counts a shard's records, and reads their labels. It throws for what `bears` does not let pass. */
export async function takeCensus(
  file: ShardFile,
  options: ShardReadOptions,
  bears: (failure: AudioError) => boolean,
): Promise<Census> {
  const { label } = options;
  const census: Census = { labels: [] };
  const labelFor = labeller(options);
  /** One string for each class, however many clips it has. */
  const known = new Map<string | undefined, string | undefined>();
  const fail = (error: unknown, name: string): void => {
    const failure = explained(error, name);
    if (!bears(failure)) throw failure;
    census.failure ??= failure;
    census.labels.push(undefined);
  };
  try {
    for await (const record of readRecords(file, { wants: () => true, only: label ? [label] : [] }, options)) {
      census.classNames ??= statedClasses(record, label ?? '');
      try {
        const name = labelFor(record);
        census.labels.push(known.get(name) ?? (known.set(name, name), name));
      } catch (error) {
        fail(error, titleOf(file, record));
      }
    }
  } catch (error) {
    fail(error, file.name);
  }
  return census;
}
