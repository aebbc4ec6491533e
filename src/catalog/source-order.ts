import { checkChoice, checkInteger, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { permutation, PURPOSE, randomFor } from '../common/random.js';
import { resolveShard, type Shard } from './rank.js';

/** Items that come one after another, perhaps without end. */
export type ItemList<Item> = Iterable<Item> | AsyncIterable<Item>;

/** What a {@link Dealer} is told of an epoch. */
export interface EpochContext {
  /** The number of the epoch. */
  epoch: number;
  /** The dataset's seed, which is random, and so differs between ranks, unless the options hold one. */
  seed: number;
  /** Aborts when the epoch is over. */
  signal: AbortSignal;
  shard: Required<Shard>;
  shuffle: boolean;
}

/** Items that are read afresh in each epoch, and cost too much for every rank to go through them all. */
export interface Dealer<Item> {
  /** A rank's share of an epoch, which is then mixed through the shuffle buffer. */
  shareOf(context: EpochContext): AsyncIterable<Item>;
  /** The items in that share, if that is known. */
  sizeOf(shard: Required<Shard>): number | undefined;
  /** The items for which `keeps` holds. It is given a number that stays with each. */
  filter(keeps: (id: number) => boolean): Dealer<Item>;
}

/** An array or another iterable of any length, a function that gives one for each epoch, or a dealer. */
export type Items<Item> = ItemList<Item> | (() => ItemList<Item>) | Dealer<Item>;

/** Whether items come from a {@link Dealer}. */
export function isDealer<Item>(items: Items<Item>): items is Dealer<Item> {
  return typeof (items as Partial<Dealer<Item>> | null)?.shareOf === 'function';
}

async function* numbered<Item>(items: AsyncIterable<Item>): AsyncGenerator<Numbered<Item>> {
  let index = 0;
  for await (const item of items) yield [index++, item];
}

/** Which sources an epoch reads, and in what order. */
export interface OrderOptions {
  /** Reads the sources in another order each epoch. */
  shuffle?: boolean;
  /** An integer that fixes the order, the crops and the augmentation of every epoch. By default it is random. */
  seed?: number;
  /** How many sources are mixed at a time if they come from an iterable. An array is shuffled whole. Default 1024. */
  shuffleBuffer?: number;
  /**
   * This process's share of the sources. The shares do not depend on the seeds. `'auto'` gives even shares, with the
   * rank that the job runner has set in the environment.
   */
  shard?: Shard | 'auto';
}

/** An item and its place among all the items. */
export type Numbered<Item> = [index: number, item: Item];

function checkList<Item>(list: unknown): ItemList<Item> {
  const isObject = typeof list === 'object' && list !== null && !ArrayBuffer.isView(list);
  if (isObject && (Symbol.iterator in list || Symbol.asyncIterator in list)) return list as ItemList<Item>;
  throw invalidArgument(
    'sources',
    'an array or iterable of paths, URLs, bytes or rows, or a function that gives one',
    list,
  );
}

/** The sources of each epoch, sharded and shuffled before anything is decoded. */
export class SourceOrder<Item> {
  readonly seed: number;
  readonly shard: Required<Shard>;
  /** The sources in an epoch, if that is known. */
  readonly size?: number;
  private readonly items: Items<Item>;
  private readonly shuffle: boolean;
  private readonly bufferSize: number;
  private readonly spent = new WeakSet<object>();

  constructor(items: Items<Item>, options: OrderOptions) {
    const { shuffle = false, seed = Math.floor(Math.random() * 2 ** 32) } = options;
    this.shuffle = checkChoice('shuffle', shuffle, [true, false]);
    this.seed = checkInteger('seed', seed);
    this.bufferSize = checkInteger('shuffleBuffer', options.shuffleBuffer ?? 1024, 1);
    this.shard = resolveShard(options.shard);
    if (Array.isArray(items) || items instanceof Set) {
      const all = [...items];
      this.items = all;
      this.size = this.shareOf(all);
    } else if (isDealer(items)) [this.items, this.size] = [items, items.sizeOf(this.shard)];
    else this.items = typeof items === 'function' ? items : checkList(items);
  }

  async *epoch(epoch: number, signal: AbortSignal): AsyncGenerator<Numbered<Item>> {
    const { items, seed, shard, shuffle } = this;
    const list = isDealer(items) ? items : checkList<Item>(typeof items === 'function' ? await items() : items);
    const keys = [seed, PURPOSE.order, epoch, shard.index];
    if (!Array.isArray(list)) {
      const context = { epoch, seed, signal, shard, shuffle };
      const share = isDealer(list) ? numbered(list.shareOf(context)) : this.sharded(list, epoch);
      yield* shuffle ? this.mixed(share, keys) : share;
      return;
    }
    const size = this.shareOf(list);
    const deal = this.deal(list.length, epoch);
    const order = this.shuffle ? permutation(size, ...keys) : undefined;
    for (let i = 0; i < size; i++) {
      const place = (shard.index + (order?.[i] ?? i) * shard.count) % list.length;
      const index = deal?.[place] ?? place;
      yield [index, list[index]];
    }
  }

  private shareOf({ length }: readonly unknown[]): number {
    const { index, count, even } = this.shard;
    return Math.max(0, Math.ceil((even ? length : length - index) / count));
  }

  /** The order in which items are dealt to the ranks. It leaves out the seed, on which the ranks may disagree. */
  private deal(length: number, ...keys: number[]): Uint32Array | undefined {
    const { even, count } = this.shard;
    return even && count > 1 && this.shuffle ? permutation(length, PURPOSE.share, ...keys) : undefined;
  }

  /** Each rank gets one item of each round of `count`. */
  private async *sharded(list: ItemList<Item>, epoch: number): AsyncGenerator<Numbered<Item>> {
    if (this.spent.has(list)) {
      const reason = 'sources can be read only once, so a second epoch would be empty. Pass a function that gives them';
      throw new AudioError('INVALID_ARGUMENT', reason);
    }
    // An iterator or a stream is used up by reading it.
    if ('next' in list || 'getReader' in list || 'pipe' in list) this.spent.add(list);
    const { index: rank, count, even } = this.shard;
    let round: Numbered<Item>[] = [];
    let [index, seat] = [0, rank];
    for await (const item of list) {
      if (index % count === 0) [round, seat] = [[], this.deal(count, epoch, index)?.[rank] ?? rank];
      if (round.push([index++, item]) === seat + 1) yield round[seat];
    }
    if (even && round.length > 0 && round.length <= seat) yield round[seat % round.length];
  }

  private async *mixed(items: AsyncIterable<Numbered<Item>>, keys: number[]): AsyncGenerator<Numbered<Item>> {
    const buffer: Numbered<Item>[] = [];
    for await (const item of items) {
      if (buffer.length < this.bufferSize) buffer.push(item);
      else {
        const slot = Math.floor(randomFor(...keys, item[0]) * buffer.length);
        yield buffer[slot];
        buffer[slot] = item;
      }
    }
    for (const slot of permutation(buffer.length, ...keys)) yield buffer[slot];
  }
}
