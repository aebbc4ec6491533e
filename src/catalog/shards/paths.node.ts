import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { AudioError, messageOf } from '../../common/errors.js';
import { folderPath } from '../audio-files.node.js';
import { expandBraces } from './braces.js';

/** The files of a folder that count as shards. */
export const SHARD_NAME = /\.(tar|tgz|parquet|tfrec(ords?)?)(-\d+-of-\d+)?(\.gz)?$/i;

/** Hugging Face, TensorFlow Datasets and `tfio pack` put the number of shards into their names. */
function checkComplete(names: readonly string[], pattern: string): void {
  const counts = new Map<string, number>();
  for (const name of names) {
    const series = /^(.*?)\d+(-of-\d+)/.exec(name)?.slice(1).join('*');
    if (series) counts.set(series, (counts.get(series) ?? 0) + 1);
  }
  for (const [series, count] of counts) {
    if (count >= Number(/\d+$/.exec(series))) continue;
    const reason = `it has only ${count} of the shards ${series}. To read just those, list them or use braces`;
    throw new AudioError('IO', reason, { source: pattern });
  }
}

function matching(folder: string, name: RegExp, pattern: string): string[] {
  let names: string[];
  try {
    names = readdirSync(folder).filter((each) => !each.startsWith('.') && name.test(each));
  } catch (cause) {
    throw new AudioError('IO', `it cannot be listed: ${messageOf(cause)}`, { source: pattern, cause });
  }
  if (names.length === 0) throw new AudioError('IO', 'there are no shards there', { source: pattern });
  checkComplete(names, pattern);
  return names.sort().map((each) => (folder.endsWith(sep) ? folder : folder + sep) + each);
}

function expandPath(path: string): string[] {
  if (existsSync(path)) return statSync(path).isDirectory() ? matching(path, SHARD_NAME, path) : [path];
  if (!basename(path).includes('*')) return [path];
  const parts = basename(path).split('*');
  const name = parts.map((part) => part.replace(/[^\w]/g, '\\$&')).join('.*');
  return matching(dirname(path), new RegExp(`^${name}$`), path);
}

/** The files that a path stands for: itself, the shards in a folder, or what its braces and a `*` in its name match. */
export function shardsAt(pattern: string): string[] {
  const path = folderPath(pattern);
  return (existsSync(path) ? [path] : expandBraces(path)).flatMap(expandPath);
}
