import { join } from './allocate.js';
import { type CachedBytes, BlockCache, SHARED_CACHE_BYTES, type Span } from './block-cache.js';
import type { OpenSource } from './byte-source.js';
import type { Lifetime } from './lifetime.js';
import { fetchEnd, ReadAhead, type ReadStreak, SMALLEST_FETCH } from './read-ahead.js';

/** Storage for which each read is costly. Its reads are whole, and fail only with an `AudioError`. */
export interface Storage extends Pick<OpenSource, 'size' | 'scanBudget' | 'readSync'> {
  read(offset: number, length: number): Promise<Uint8Array>;
  close?(): void;
  /** The first bytes, if opening has read them. */
  head?: Uint8Array;
}

/** How much opening reads of remote storage: the headers of most files. */
export const HEAD_BYTES = 16 * 1024;
/** The `scanBudget` of storage that may be far away. */
export const REMOTE_SCAN_BUDGET = 128 * 1024;
/** The `scanBudget` of storage on this machine. */
export const LOCAL_SCAN_BUDGET = 2 ** 20;

/** The most that is read ahead, or merged into one fetch. */
const LARGEST_FETCH = 4 * 2 ** 20;
/** Bytes on their way, over all sources. Nothing is read ahead that would be evicted on arrival. */
let bytesInFlight = 0;

/** A fetch that has not arrived. Until it has begun, neighbouring reads may widen it. */
interface Fetch extends Span {
  begun: boolean;
  block: Promise<CachedBytes>;
}

/** Turns a parser's many small reads into few reads of the storage. */
export class CachedSource implements OpenSource {
  readonly size: number;
  readonly name: string | undefined;
  readonly scanBudget: number;
  declare readonly readSync?: (offset: number, length: number) => Uint8Array;
  private readonly storage: Storage;
  private readonly cache: BlockCache;
  private readonly readAhead = new ReadAhead();
  private readonly fetches: Fetch[] = [];

  constructor(
    { head, ...storage }: Storage,
    private readonly lifetime: Lifetime,
    cacheBytes: number,
  ) {
    this.size = storage.size;
    this.name = lifetime.name;
    this.scanBudget = storage.scanBudget;
    this.storage = storage;
    this.cache = new BlockCache(cacheBytes);
    if (head) this.keep(0, head);
    const { readSync } = storage;
    if (!readSync) return;
    this.readSync = (offset, length) => {
      const find = (at: number): CachedBytes | undefined => this.cache.find(at);
      const fetch = ({ start, end }: Span): CachedBytes => this.keep(start, readSync(start, end - start));
      return this.assemble(this.cover(offset, length, find, fetch), offset, length);
    };
  }

  read(offset: number, length: number): Uint8Array | Promise<Uint8Array> {
    const find = (at: number): CachedBytes | Fetch | undefined =>
      this.cache.find(at) ?? this.fetches.find(({ start, end }) => start <= at && at < end);
    const parts = this.cover(offset, length, find, (span) => this.schedule(span));
    if (parts.every((part) => 'bytes' in part)) return this.assemble(parts, offset, length);
    const blocks = Promise.all(parts.map((part) => ('bytes' in part ? part : part.block)));
    return this.lifetime.race(blocks).then((arrived) => this.assemble(arrived, offset, length));
  }

  close(): void {
    if (this.lifetime.closed) return;
    this.lifetime.close();
    this.cache.clear();
    this.storage.close?.();
  }

  /** Parts that cover a read from left to right: those that `find` knows, and what is missing from `fetch`. */
  private cover<Part extends Span>(
    offset: number,
    length: number,
    find: (offset: number) => Part | undefined,
    fetch: (span: Span) => Part,
  ): Part[] {
    this.lifetime.check();
    const end = Math.min(offset + length, this.size);
    const streak = this.readAhead.note(offset, end);
    const parts: Part[] = [];
    for (let at = offset; at < end; at = parts[parts.length - 1].end) {
      parts.push(find(at) ?? fetch(this.plan(streak, at, end, find)));
    }
    return parts;
  }

  /** What to fetch when the byte at `start` is missing and those up to `needed` are wanted. */
  private plan(streak: ReadStreak, start: number, needed: number, find: (offset: number) => Span | undefined): Span {
    const room = Math.max(SHARED_CACHE_BYTES / 2 - bytesInFlight, SMALLEST_FETCH);
    const { limit } = this.cache;
    const most = Math.max(0, Math.min(LARGEST_FETCH, room, Math.floor(limit / 2), limit - (needed - start)));
    let end = Math.min(fetchEnd(streak, start, needed, most), this.size);
    for (let held = find(end - 1); held; held = find(end - 1)) end = held.start;
    // Tags and last pages are read backwards from the end of the file.
    const isTail = end === this.size && most >= SMALLEST_FETCH && !find(start - 1);
    return { start: isTail ? Math.max(0, Math.min(start, end - SMALLEST_FETCH)) : start, end };
  }

  /** Fetches `span` once the current task has made all its reads, together with any neighbour. */
  private schedule(span: Span): Fetch {
    for (const fetch of this.fetches) {
      if (fetch.begun || span.start > fetch.end + SMALLEST_FETCH || fetch.start > span.end + SMALLEST_FETCH) continue;
      const union = { start: Math.min(fetch.start, span.start), end: Math.max(fetch.end, span.end) };
      if (union.end - union.start <= LARGEST_FETCH) return Object.assign(fetch, union);
    }
    const fetch: Fetch = { ...span, begun: false, block: Promise.resolve().then(() => this.begin(fetch)) };
    this.fetches.push(fetch);
    return fetch;
  }

  private async begin(fetch: Fetch): Promise<CachedBytes> {
    const length = fetch.end - fetch.start;
    fetch.begun = true;
    bytesInFlight += length;
    try {
      this.lifetime.check();
      return this.keep(fetch.start, await this.lifetime.race(this.storage.read(fetch.start, length)));
    } finally {
      bytesInFlight -= length;
      this.fetches.splice(this.fetches.indexOf(fetch), 1);
    }
  }

  private keep(start: number, bytes: Uint8Array): CachedBytes {
    const block = { start, end: start + bytes.length, bytes };
    if (!this.lifetime.closed) this.cache.add(block);
    return block;
  }

  private assemble(blocks: readonly CachedBytes[], offset: number, length: number): Uint8Array {
    const end = offset + length;
    let at = offset;
    const parts = blocks.map((block) => {
      const part = block.bytes.subarray(at - block.start, end - block.start);
      at += part.length;
      return part;
    });
    const bytes = join(parts, this.name);
    // Parsers keep what they are given, and a small view would keep its whole block alive, outside every bound.
    return bytes.length < bytes.buffer.byteLength / 2 ? bytes.slice() : bytes;
  }
}
