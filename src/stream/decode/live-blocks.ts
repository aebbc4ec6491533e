import { AudioError } from '../../common/errors.js';
import type { Container, PacketReader, Track } from '../../formats/format.js';
import { mainTrack, noSuchTrack, openFirstContainer, openNextContainer } from '../../resource/containers.js';
import type { ByteRequest, Input } from '../../source/input.js';
import type { AudioBlock } from '../block.js';
import { BlockWriter } from './block-writer.js';
import type { StreamDecodeOptions } from './options.js';

/** A parser that also yields the blocks it decodes. */
export type BlockParser<T = void> = Generator<ByteRequest | AudioBlock, T, Uint8Array>;

/** Decodes containers one after another, never looking back past an offset that it has given to `release`. */
export function* liveBlocks(
  input: Input,
  options: StreamDecodeOptions,
  release: (offset: number) => void,
): BlockParser {
  const { track: wanted } = options;
  const writer = new BlockWriter(options, input.limits);
  let passed = 0;
  /** Set while a track other than the main one goes on in its successors, which have no numbers. */
  let isUnlisted = false;
  let container: Container | undefined = yield* openFirstContainer(input, options);
  for (let previousEnd = 0; container;) {
    if (wanted === 'all' && container.tracks.length > 1) {
      throw new AudioError(
        'UNSUPPORTED',
        "track: 'all' cannot go back for a live stream's second track. Use stream.play",
      );
    }
    const chosen: Track | undefined =
      typeof wanted === 'number' && !isUnlisted ? container.tracks[wanted - passed] : mainTrack(container);
    const reader: PacketReader = (chosen ?? mainTrack(container)).packets();
    if (chosen) writer.start(chosen.codec);
    try {
      for (let packets; (packets = yield* reader.read()); release(reader.offset)) {
        if (chosen) yield* writer.write(packets);
      }
    } finally {
      writer.stop();
    }
    passed += container.tracks.length;
    const isFound: boolean = chosen !== undefined && typeof wanted === 'number';
    isUnlisted ||= isFound && chosen !== mainTrack(container);
    if (reader.successor && (!isFound || isUnlisted)) {
      container = { ...container, tracks: [reader.successor] };
      continue;
    }
    const isFinished: boolean = isFound || reader.offset <= previousEnd;
    previousEnd = reader.offset;
    container = isFinished ? undefined : yield* openNextContainer(input, reader.offset, writer.report);
  }
  if (typeof wanted === 'number' && wanted >= passed) throw noSuchTrack(wanted, passed);
  for (const block of writer.end()) yield block;
}
