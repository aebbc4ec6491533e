import { describe } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { Gate } from '../../source/gate.js';
import { type Catalog, withClasses } from '../catalog.js';
import { resolveShard } from '../rank.js';
import type { OrderOptions } from '../source-order.js';
import { ShardDealer } from './dealer.js';
import { listShards, type ShardFile, type ShardSources } from './files.js';
import { checkFieldOptions, type ShardReadOptions } from './options.js';
import type { Census } from './reading.js';

type Options = ShardReadOptions & OrderOptions;

/** Shards that are counted at once. */
const PARALLEL_SHARDS = 4;

async function censusOfAll(
  files: readonly ShardFile[],
  options: Options,
  bears: (failure: AudioError) => boolean,
): Promise<Census[]> {
  const { takeCensus } = await import('./reading.js');
  const gate = new Gate(PARALLEL_SHARDS);
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(options.signal ? [options.signal] : [])]);
  const count = (file: ShardFile): Promise<Census> =>
    takeCensus(file, { ...options, signal }, (failure) => !signal.aborted && bears(failure));
  try {
    return await Promise.all(files.map((file) => gate.run(() => count(file))));
  } finally {
    failed.abort();
  }
}

function classNamesOf(census: readonly Census[], { classNames, label }: Options, source: string): string[] {
  const found = new Set<string>();
  for (const { labels } of census) for (const name of labels) if (name !== undefined) found.add(name);
  if (found.size === 0) {
    const failure = census.find((each) => each.failure)?.failure;
    throw failure ?? new AudioError('INVALID_ARGUMENT', `no clip has a label in ${describe(label)}`, { source });
  }
  const stated = census.flatMap((each) => each.classNames ?? []).map((name) => name.normalize());
  if (!classNames && stated.length > 0) return [...new Set([...stated, ...found])];
  const entries = [...found].map((name) => ({ source, label: name }));
  return withClasses(entries, classNames, source).classNames;
}

/**
 * The entries of shards. It gives a promise if they have to be counted first: for even shares, or to find the classes.
 *
 * @param maySkip Whether an epoch goes on after a clip that cannot be read.
 */
export function readShards(given: ShardSources, options: Options, maySkip: boolean): Catalog | Promise<Catalog> {
  checkFieldOptions(options);
  const files = listShards(given);
  const { label, classNames } = options;
  const { even, count } = resolveShard(options.shard);
  if (!even && (!label || classNames)) {
    return { entries: new ShardDealer(files, options), classNames: classNames && [...classNames] };
  }
  // A failure to fetch may strike one rank alone, which would then disagree with the others on the counts or classes.
  const bears = ({ code }: AudioError): boolean => maySkip && (code !== 'IO' || count === 1);
  return censusOfAll(files, options, bears).then((census) => ({
    entries: new ShardDealer(files, options, census),
    classNames: label ? classNamesOf(census, options, files[0].name) : undefined,
  }));
}
