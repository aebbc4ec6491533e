// What the readers of tar, Parquet and TFRecord files have in common.
import type { AudioError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { FilePart } from '../../source/byte-source.js';
import type { Fields } from '../entry.js';

/** One clip as a shard stores it: a sample of a tar, a row of a Parquet file, or a tf.Example. */
export interface ShardRecord {
  /** Its number in the shard, from 0. */
  place: number;
  /** What messages call it. */
  title: string;
  fields: Fields;
  /** Where its audio lies in the shard, if that was left there and is not among the fields. */
  part?: FilePart;
  /** The names of the classes whose numbers a field holds, where the shard states them. */
  classes?: ReadonlyMap<string, string[]>;
  /** Why it cannot be used. The records after it can. */
  failure?: AudioError;
}

/** What a reader is to give. It throws if it cannot go on. */
export interface RecordRequest {
  /** Whether to give the record at this place. Others are passed over as cheaply as the format allows. */
  wants(place: number): boolean;
  /** The only fields that are needed, by their names or paths. By default all are. */
  only?: readonly string[];
  /** Gives the part that stands for a file of a tar, if that is surely the audio and can be left in the shard. */
  partFor?(extension: string, offset: number, length: number): FilePart | undefined;
  limits: Readonly<Limits>;
}

/** The steps of a field's path: `speaker.id` may be one name, or `id` within `speaker`. */
export function leadsTo(name: string, path: string): boolean {
  return path === name || path.startsWith(`${name}.`);
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

/** Bytes as a string if they are text in UTF-8, and else as they are. */
export function textOrBytes(bytes: Uint8Array): string | Uint8Array {
  // Control characters, apart from tabs and line ends, come within the first bytes of any audio.
  for (const byte of bytes) if (byte < 9 || (byte > 13 && byte < 27)) return bytes;
  try {
    // Browsers refuse to decode a view of shared memory.
    return strictUtf8.decode(bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice());
  } catch {
    return bytes;
  }
}

/** A 64-bit integer as a number, unless that would change it. */
export function narrowed(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}
