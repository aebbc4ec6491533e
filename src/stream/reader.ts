import { invalidArgument } from '../common/arguments.js';
import type { AudioBlock } from './block.js';

/** Where blocks come from: a stream, or anything that `for await` takes. */
export type BlockSource = ReadableStream<AudioBlock> | AsyncIterable<AudioBlock> | Iterable<AudioBlock>;

/** Sole access to a stream or an iterable. */
export interface ItemReader<Item> {
  /** The next item, or the end. */
  read(): Promise<{ done?: false; value: Item } | { done: true }>;
  /** Tells the source to stop, without waiting for it: a stalled one may never answer. */
  cancel(reason?: unknown): void;
}

// A source that fails while it is being cancelled has nobody left to tell.
const ignore = (): void => undefined;

/** Locks `source`. Errors call it `name`, and say that it must be `expected`. */
export function readerOf<Item>(
  name: string,
  source: ReadableStream<Item> | AsyncIterable<Item> | Iterable<Item>,
  expected = 'a ReadableStream or an iterable of blocks',
): ItemReader<Item> {
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) {
      if (source.locked) throw invalidArgument(name, 'a stream that nothing else reads (see its tee method)', source);
      const reader = source.getReader();
      return { read: () => reader.read(), cancel: (reason) => void reader.cancel(reason).catch(ignore) };
    }
    if (Symbol.asyncIterator in source || Symbol.iterator in source) {
      const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
      const stop = async (): Promise<unknown> => {
        // A Node stream's iterator stops only after the read under way, which a stalled source never answers.
        (source as { destroy?(): void }).destroy?.();
        return iterator.return?.();
      };
      return { read: async () => iterator.next(), cancel: () => void stop().catch(ignore) };
    }
  }
  throw invalidArgument(name, expected, source);
}
