import type { AudioBlock } from './block.js';
import { type ItemReader, readerOf } from './reader.js';

/** Where blocks come from: a stream, or anything that `for await` takes. */
export type BlockSource = ReadableStream<AudioBlock> | AsyncIterable<AudioBlock> | Iterable<AudioBlock>;

/** Sole access to a source of blocks. */
export type BlockReader = ItemReader<AudioBlock>;

/** Locks `source`, which `name` names in errors. */
export function openBlocks(name: string, source: BlockSource): BlockReader {
  return readerOf(name, source, 'a ReadableStream or an iterable of blocks');
}
