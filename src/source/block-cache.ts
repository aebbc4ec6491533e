import { firstFailing } from '../common/integers.js';

/** The half-open range of bytes from `start` to `end`. */
export interface Span {
  start: number;
  end: number;
}

/** What one read of the underlying storage gave. */
export interface CachedBytes extends Span {
  bytes: Uint8Array;
}

/** What all caches together may hold. */
export const SHARED_CACHE_BYTES = 32 * 2 ** 20;

/** Blocks with their caches, least recently used first, and a bound on their total size. */
class Budget {
  private readonly owners = new Map<CachedBytes, BlockCache>();
  private used = 0;

  constructor(readonly limit: number) {}

  use(block: CachedBytes, owner: BlockCache): void {
    if (!this.owners.delete(block)) this.used += block.bytes.length;
    this.owners.set(block, owner);
    if (this.used <= this.limit) return;
    for (const [oldest, cache] of this.owners) {
      cache.remove(oldest);
      if (this.used <= this.limit) return;
    }
  }

  forget(block: CachedBytes): void {
    if (this.owners.delete(block)) this.used -= block.bytes.length;
  }
}

const sharedBudget = new Budget(SHARED_CACHE_BYTES);

/** The blocks kept of one source, bounded on their own and together with those of all other sources. */
export class BlockCache {
  /** In order of `start`. None contains another, so they are in order of `end` too. */
  private readonly blocks: CachedBytes[] = [];
  private readonly budgets: Budget[];
  private latest?: CachedBytes;

  constructor(readonly limit: number) {
    // Whoever asks for more than the shared total gets it, on top of that total.
    this.budgets = limit > SHARED_CACHE_BYTES ? [new Budget(limit)] : [new Budget(limit), sharedBudget];
  }

  /** The block that holds the byte at `offset` and the most after it. */
  find(offset: number): CachedBytes | undefined {
    const block = this.blocks[this.countUpTo(offset) - 1];
    if (!block || block.end <= offset) return undefined;
    if (block !== this.latest) this.use(block);
    return block;
  }

  /** Keeps `block` if it fits, in place of those it contains. */
  add(block: CachedBytes): void {
    if (block.bytes.length > this.limit || (this.find(block.start)?.end ?? 0) >= block.end) return;
    const index = this.countUpTo(block.start - 1);
    while (index < this.blocks.length && this.blocks[index].end <= block.end) this.remove(this.blocks[index]);
    this.blocks.splice(index, 0, block);
    this.use(block);
  }

  /** Drops one of its blocks. */
  remove(block: CachedBytes): void {
    this.blocks.splice(this.countUpTo(block.start) - 1, 1);
    for (const budget of this.budgets) budget.forget(block);
    if (block === this.latest) this.latest = undefined;
  }

  /** Drops everything. */
  clear(): void {
    while (this.blocks.length > 0) this.remove(this.blocks[this.blocks.length - 1]);
  }

  private use(block: CachedBytes): void {
    this.latest = block;
    for (const budget of this.budgets) budget.use(block, this);
  }

  /** How many blocks start at or before `offset`. */
  private countUpTo(offset: number): number {
    return firstFailing(0, this.blocks.length, (index) => this.blocks[index].start <= offset);
  }
}
