// What folders, manifests and shards have in common: entries, their classes, and the split for validation.
import { checkInteger, describe, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { permutation, PURPOSE, randomFor } from '../common/random.js';
import { warnByDefault } from '../common/warnings.js';
import type { Entry } from './entry.js';
import { type Dealer, isDealer } from './source-order.js';

/** All the entries at once, or a dealer that reads them afresh for each epoch. */
export type Entries = readonly Entry[] | Dealer<Entry>;

/** The clips of a published dataset. */
export interface Catalog {
  entries: Entries;
  /** The classes in the order of their numbers, if the entries have labels. Each label is one of them. */
  classNames?: string[];
}

/** Throws unless `names` is missing or an array of different strings. */
export function checkNames(name: string, names: unknown): void {
  if (names === undefined) return;
  if (Array.isArray(names) && names.every((item) => typeof item === 'string') && new Set(names).size === names.length)
    return;
  throw invalidArgument(name, 'an array of different strings', names);
}

/** The classes that labels stand for: by value if all are whole numbers, and else by code point, as folders are. */
function sortedClassNames(labels: Iterable<string>): string[] {
  const names = [...new Set(labels)];
  if (names.every((name) => /^-?\d{1,15}$/.test(name))) return names.sort().sort((a, b) => Number(a) - Number(b));
  const keyOf = (name: string): string =>
    Array.from(name, (character) => character.codePointAt(0)?.toString(16).padStart(6, '0')).join('');
  const keys = new Map(names.map((name) => [keyOf(name), name]));
  return [...keys.keys()].sort().map((key) => keys.get(key) as string);
}

/** `Dog` and `dog.` may be two classes, as `A` and `a` are in phonetics, but more often they are a slip. */
function warnOfTwins(names: readonly string[], source: string): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    const plain = name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\.0*$|\s/g, '');
    const twin = seen.get(plain);
    seen.set(plain, name);
    if (twin === undefined) continue;
    const reason = `the labels ${describe(twin)} and ${describe(name)} are taken as two classes. If they are, list all in classNames`;
    return warnByDefault(new AudioError('INVALID_ARGUMENT', reason, { source }));
  }
}

/** Labelled entries with their classes. `wanted` chooses the classes and their order, and leaves the others out. */
export function withClasses(
  all: readonly Entry[],
  wanted: readonly string[] | undefined,
  source: string,
): Required<Catalog> & { entries: readonly Entry[] } {
  checkNames('classNames', wanted);
  const found = sortedClassNames(all.map(({ label }) => label as string));
  if (!wanted) {
    warnOfTwins(found, source);
    return { entries: all, classNames: found };
  }
  const known = new Set(wanted.map((name) => name.normalize()));
  const entries = all.filter(({ label }) => known.has((label as string).normalize()));
  const stray = found.find((name) => !known.has(name.normalize()));
  for (const name of found) known.delete(name.normalize());
  // Either alone is usual, in a subset or a test set. Together they look like two spellings of one class.
  if (stray !== undefined && (known.size > 0 || entries.length === 0)) {
    const reason = `no clip has the label ${describe([...known][0])} of classNames, and those with others, such as ${describe(stray)}, are left out`;
    const failure = new AudioError('INVALID_ARGUMENT', reason, { source });
    if (entries.length === 0) throw failure;
    warnByDefault(failure);
  }
  return { entries, classNames: [...wanted] };
}

/**
 * The training and the validation entries. Only the seed decides them, so two calls never overlap. Entries that are
 * read afresh cannot be counted, so each of them is set aside with the probability `share`.
 */
export function splitEntries(entries: Entries, share: unknown, seed = 0): [training: Entries, validation: Entries] {
  if (typeof share !== 'number' || !(share > 0 && share < 1)) {
    throw invalidArgument('validationSplit', 'above 0 and below 1 when there is a subset', share);
  }
  checkInteger('seed', seed);
  let isAside = (index: number): boolean => randomFor(seed, PURPOSE.split, index) < share;
  if (!isDealer(entries)) {
    const count = Math.floor(share * entries.length);
    if (count === 0) throw invalidArgument('validationSplit', `enough for one of the ${entries.length} files`, share);
    const ranks = permutation(entries.length, seed, PURPOSE.split);
    isAside = (index) => ranks[index] < count;
  }
  const side = (aside: boolean): Entries =>
    isDealer(entries) ? entries.filter((id) => isAside(id) === aside) : entries.filter((_, i) => isAside(i) === aside);
  return [side(false), side(true)];
}
