// Decides which records of which shards a rank reads in an epoch.
import { AudioError } from '../../common/errors.js';
import { permutation, PURPOSE, randomFor } from '../../common/random.js';
import { withClasses } from '../catalog.js';
import type { Entry } from '../entry.js';
import type { Shard } from '../rank.js';
import type { Dealer, EpochContext } from '../source-order.js';
import type { ShardFile } from './files.js';
import type { ShardReadOptions } from './options.js';
import type { Census } from './reading.js';

/** What a rank reads of one shard: the records at these places, or if they were not counted, each `step`th. */
type Portion = { file: number } & ({ places: Uint32Array } | { places?: undefined; first: number; step: number });

/** The entries of shards. With a census, the number of each rank's is known, and shares can be even. */
export class ShardDealer implements Dealer<Entry> {
  /** The places of the records that are used, in each shard. */
  private counted?: Uint32Array[];
  private readonly classes?: Set<string>;

  constructor(
    private readonly files: readonly ShardFile[],
    private readonly options: ShardReadOptions,
    private readonly census?: readonly Census[],
    private readonly keeps: (id: number) => boolean = () => true,
  ) {
    this.classes = options.classNames && new Set(options.classNames.map((name) => name.normalize()));
  }

  filter(keeps: (id: number) => boolean): ShardDealer {
    return new ShardDealer(this.files, this.options, this.census, (id) => this.keeps(id) && keeps(id));
  }

  sizeOf(shard: Required<Shard>): number | undefined {
    if (!this.census) return undefined;
    return this.portions(shard).reduce((sum, { places }) => sum + (places?.length ?? 0), 0);
  }

  async *shareOf({ epoch, seed, signal, shard, shuffle }: EpochContext): AsyncGenerator<Entry, void> {
    const portions = this.portions(shard, shuffle ? epoch : undefined);
    const order = shuffle ? permutation(portions.length, seed, PURPOSE.shards, epoch, shard.index) : portions.keys();
    const options = { ...this.options, signal };
    let total = 0;
    const starts = this.census?.map(({ labels }) => (total += labels.length) - labels.length);
    const isInOrder = !shuffle && shard.count === 1;
    const labels = new Set<string>();
    for (const turn of order) {
      const portion = portions[turn];
      let passed = 0;
      // Before the earlier shards have been read, a clip's place among all is not known.
      const start = starts?.[portion.file] ?? (isInOrder ? total : undefined);
      const note = (place: number): void => void (passed = place + 1);
      for await (const [place, entry] of this.read(portion, options, note)) {
        if (entry.label !== undefined) labels.add(entry.label);
        const index = start === undefined ? this.idOf(portion.file, place) : start + place;
        if (this.isOfClasses(entry.label)) yield Object.assign(entry, { index });
      }
      total += passed;
    }
    if (this.census || labels.size === 0) return;
    const seen = [...labels].map((label) => ({ source: '', label }));
    withClasses(seen, this.options.classNames, this.files[0].name);
  }

  /** A number for a record that needs no census. */
  private idOf(file: number, place: number): number {
    return place * this.files.length + file;
  }

  private isOfClasses(label: string | undefined): boolean {
    return label === undefined || (this.classes?.has(label) ?? true);
  }

  private countedPlaces(): Uint32Array[] | undefined {
    return (this.counted ??= this.census?.map(({ labels }, file) =>
      Uint32Array.from(labels.keys()).filter((at) => this.isOfClasses(labels[at]) && this.keeps(this.idOf(file, at))),
    ));
  }

  /** Whole shards where there are enough. Ranks that have to share a shard take turns at its records. */
  private portions({ index, count, even }: Required<Shard>, epoch?: number): Portion[] {
    const counted = this.countedPlaces();
    if (counted && even && count > 1) return evenPortions(counted, index, count, epoch);
    const { length } = this.files;
    const first = Math.floor(index / length);
    const step = Math.ceil((count - (index % length)) / length);
    return [...this.files.keys()]
      .filter((file) => file % count === index % length)
      .map((file) =>
        counted ? { file, places: counted[file].filter((_, i) => i % step === first) } : { file, first, step },
      );
  }

  /** The entries of a portion, each with its place. `note` is told of each record that goes by. */
  private async *read(
    portion: Portion,
    options: ShardReadOptions,
    note: (place: number) => void,
  ): AsyncGenerator<[number, Entry], void> {
    const { readEntries } = await import('./reading.js');
    const file = this.files[portion.file];
    if (!portion.places) {
      let latest = -1;
      const wants = (place: number): boolean => {
        note((latest = place));
        return place % portion.step === portion.first && this.keeps(this.idOf(portion.file, place));
      };
      for await (const [place, entry] of readEntries(file, wants, options)) {
        if (place < 0) note((latest = Math.max(0, latest)));
        yield [place < 0 ? latest : place, entry];
      }
      return;
    }
    const left = new Set(portion.places);
    if (left.size === 0) return;
    const reason = 'it has fewer clips than when they were counted. Make the dataset again';
    let lost: Entry = { source: file.source, failure: new AudioError('IO', reason, { source: file.name }) };
    for await (const [place, entry] of readEntries(file, (place) => left.has(place), options)) {
      if (!left.delete(place)) lost = entry;
      else yield [place, entry];
      if (left.size === 0) return;
    }
    // Each clip that was counted is accounted for, so that an even share can make up for it.
    for (const place of left) yield [place, { ...lost }];
  }
}

/**
 * The shards are laid end to end, and each rank takes a stretch of the same length, so that it opens few of them.
 * With an epoch, their order and the start depend on it, but not on the seed, on which the ranks may disagree.
 */
function evenPortions(counted: readonly Uint32Array[], index: number, count: number, epoch?: number): Portion[] {
  const total = counted.reduce((sum, { length }) => sum + length, 0);
  const order = [...(epoch === undefined ? counted.keys() : permutation(counted.length, PURPOSE.share, epoch))];
  const shift = epoch === undefined ? 0 : Math.floor(randomFor(PURPOSE.share, epoch) * total);
  const start = (shift + Math.floor((index * total) / count)) % total;
  const end = start + Math.ceil(total / count);
  let at = 0;
  return [...order, ...order].flatMap((file) => {
    const places = counted[file].subarray(Math.max(0, start - at), Math.max(0, end - at));
    at += counted[file].length;
    return places.length > 0 ? [{ file, places }] : [];
  });
}
