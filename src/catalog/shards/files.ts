// From what the caller names to the list of shards.
import { shardsAt } from '#platform/catalog/shards/paths';
import { invalidArgument } from '../../common/arguments.js';
import { isBlob, isByteSource } from '../../source/custom.js';
import { asBytes } from '../../source/memory.js';
import type { AudioSource } from '../../source/open.js';
import { displayName, isUrlText, parseUrl } from '../../source/url.js';
import { expandBraces } from './braces.js';

/** A path, a URL, a pattern of them or a folder; a shard's bytes, `Blob` or byte source; or a list of these. */
export type ShardSources = AudioSource | Iterable<AudioSource>;

/** One shard. */
export interface ShardFile {
  source: AudioSource;
  /** What messages call it. */
  name: string;
}

function filesAt(location: string): ShardFile[] {
  if (!isUrlText(location) || /^\s*file:/i.test(location)) {
    return shardsAt(location).map((source) => ({ source, name: source }));
  }
  // A signed query is not ours to change.
  const [, path, query] = /^([^?]*)(.*)$/s.exec(location) as string[];
  return expandBraces(path).map((each) => ({ source: each + query, name: displayName(parseUrl(each)) }));
}

/** The shards that the caller means, in order. */
export function listShards(given: ShardSources): ShardFile[] {
  const isList = typeof given === 'object' && given !== null && Symbol.iterator in given && !asBytes(given);
  const files = (isList ? [...(given as Iterable<AudioSource>)] : [given as AudioSource]).flatMap((source, i) => {
    // A URL object has escaped its braces.
    const isUrl = Object.prototype.toString.call(source) === '[object URL]';
    if (isUrl) return filesAt(String(source).replace(/^[^?]*/, (path) => path.replace(/%7[BD]/g, decodeURIComponent)));
    if (typeof source === 'string' && source !== '') return filesAt(source);
    const name = (source as Partial<File> | null)?.name ?? `shards[${i}]`;
    // Each epoch opens the source again, so it must not be closed.
    if (isByteSource(source)) return [{ source: { size: source.size, read: source.read.bind(source) }, name }];
    if (asBytes(source) || isBlob(source)) return [{ source, name }];
    throw invalidArgument('each shard', 'a path, a URL, bytes or a Blob', source);
  });
  if (files.length === 0) throw invalidArgument('the shards', 'at least one', given);
  return files;
}
