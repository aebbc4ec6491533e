import { checkChoice, checkInteger, checkOptions, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import type { AudioSource } from '../source/open.js';
import { permutation, PURPOSE, randomFor } from '../common/random.js';

/** Sources that come one after another, perhaps without end. */
type SourceList = Iterable<AudioSource> | AsyncIterable<AudioSource>;

/** An array or another iterable of any length, or a function that gives one for each epoch. */
export type Sources = SourceList | (() => SourceList);

/** Which sources an epoch reads, and in what order. */
export interface OrderOptions {
  /** Reads the sources in another order each epoch. */
  shuffle?: boolean;
  /** An integer that fixes the order and the crops of every epoch. By default it is random. */
  seed?: number;
  /** How many sources are mixed at a time if they come from an iterable. An array is shuffled whole. Default 1024. */
  shuffleBuffer?: number;
  /** Keeps every `count`th source, from the one at `index`. Shards never overlap, whatever their seeds. */
  shard?: { index: number; count: number };
}

/** A source and its place among all the sources. */
export type Numbered = [index: number, source: AudioSource];

function checkList(list: unknown): SourceList {
  const isObject = typeof list === 'object' && list !== null && !ArrayBuffer.isView(list);
  if (isObject && (Symbol.iterator in list || Symbol.asyncIterator in list)) return list as SourceList;
  throw invalidArgument('sources', 'an array or iterable of paths, URLs or bytes, or a function that gives one', list);
}

/** The sources of each epoch, sharded and shuffled before anything is decoded. */
export class SourceOrder {
  readonly seed: number;
  /** The sources in an epoch, if that is known. */
  readonly size?: number;
  private readonly sources: Sources;
  private readonly shuffle: boolean;
  private readonly bufferSize: number;
  private readonly shard: { index: number; count: number };
  private readonly spent = new WeakSet<object>();

  constructor(sources: Sources, options: OrderOptions) {
    const { shuffle = false, seed = Math.floor(Math.random() * 2 ** 32), shard = { index: 0, count: 1 } } = options;
    this.shuffle = checkChoice('shuffle', shuffle, [true, false]);
    this.seed = checkInteger('seed', seed);
    this.bufferSize = checkInteger('shuffleBuffer', options.shuffleBuffer ?? 1024, 1);
    checkOptions(shard, 'shard');
    const count = checkInteger('shard.count', shard.count, 1);
    this.shard = { count, index: checkInteger('shard.index', shard.index, 0, count - 1) };
    if (Array.isArray(sources) || sources instanceof Set) {
      const all = [...sources];
      this.sources = all;
      this.size = this.shareOf(all);
    } else this.sources = typeof sources === 'function' ? sources : checkList(sources);
  }

  async *epoch(epoch: number): AsyncGenerator<Numbered> {
    const list = checkList(typeof this.sources === 'function' ? await this.sources() : this.sources);
    const keys = [this.seed, PURPOSE.order, epoch, this.shard.index];
    if (!Array.isArray(list)) {
      yield* this.shuffle ? this.mixed(this.sharded(list), keys) : this.sharded(list);
      return;
    }
    const size = this.shareOf(list);
    const order = this.shuffle ? permutation(size, ...keys) : undefined;
    for (let i = 0; i < size; i++) {
      const index = this.shard.index + (order?.[i] ?? i) * this.shard.count;
      yield [index, list[index]];
    }
  }

  private shareOf(all: readonly unknown[]): number {
    return Math.max(0, Math.ceil((all.length - this.shard.index) / this.shard.count));
  }

  private async *sharded(list: SourceList): AsyncGenerator<Numbered> {
    if (this.spent.has(list)) {
      const reason = 'sources can be read only once, so a second epoch would be empty. Pass a function that gives them';
      throw new AudioError('INVALID_ARGUMENT', reason);
    }
    // An iterator or a stream is used up by reading it.
    if ('next' in list || 'getReader' in list || 'pipe' in list) this.spent.add(list);
    let index = 0;
    for await (const source of list) {
      if (index % this.shard.count === this.shard.index) yield [index, source];
      index++;
    }
  }

  private async *mixed(sources: AsyncIterable<Numbered>, keys: number[]): AsyncGenerator<Numbered> {
    const buffer: Numbered[] = [];
    for await (const source of sources) {
      if (buffer.length < this.bufferSize) buffer.push(source);
      else {
        const slot = Math.floor(randomFor(...keys, source[0]) * buffer.length);
        yield buffer[slot];
        buffer[slot] = source;
      }
    }
    for (const slot of permutation(buffer.length, ...keys)) yield buffer[slot];
  }
}
