import { AudioError } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { Container, Packet, PacketReader, Track } from '../../formats/format.js';
import { codecFor, mainTrack, noSuchTrack, openFirstContainer, openNextContainer } from '../../resource/containers.js';
import { damagePolicy, type ReportDamage } from '../../resource/damage.js';
import { Playback } from '../../resource/playback.js';
import type { ByteRequest, Input } from '../../source/input.js';
import type { AudioBlock } from '../block.js';
import { BlockWriter } from './block-writer.js';
import type { StreamDecodeOptions } from './options.js';

/** A parser that also yields the blocks it decodes. */
export type BlockParser<T = void> = Generator<ByteRequest | AudioBlock, T, Uint8Array>;

/** No packet is longer, and a long hole comes in pieces. */
const MAX_BLOCK_FRAMES = 65536;

/** Decodes containers one after another, never looking back past an offset that it has given to `release`. */
export function* liveBlocks(
  input: Input,
  options: StreamDecodeOptions,
  release: (offset: number) => void,
): BlockParser {
  const { track: wanted } = options;
  const report = damagePolicy(options);
  const writer = new BlockWriter(options);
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
    const playback = chosen && startPlayback(chosen, input, report);
    try {
      for (let packets; (packets = yield* reader.read()); release(reader.offset)) {
        if (playback) yield* blocksOf(packets, playback, writer, input);
      }
    } finally {
      playback?.close();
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
    container = isFinished ? undefined : yield* openNextContainer(input, reader.offset, report);
  }
  if (typeof wanted === 'number' && wanted >= passed) throw noSuchTrack(wanted, passed);
  for (const block of writer.end()) yield block;
}

/** A playback from the start that conceals losses, as a listener would want. */
export function startPlayback(
  track: Pick<Track, 'codec'>,
  input: Pick<Input, 'limits'>,
  report: ReportDamage,
): Playback {
  return new Playback(codecFor(track, input), track.codec, 0, report, true);
}

/** The blocks that these packets complete. */
export function* blocksOf(
  packets: Packet[],
  playback: Playback,
  writer: BlockWriter,
  { limits }: Pick<Input, 'limits'>,
): Generator<AudioBlock, void> {
  const { rate } = playback.config;
  let position = playback.position;
  for (const packet of packets) {
    const heldFrom = packet.position + (packet.damage ? packet.duration : 0);
    checkLimit(
      limits,
      'gapSeconds',
      Math.floor((heldFrom - position) / Math.min(rate, 48000)),
      'A gap in the stream, in seconds,',
    );
    position = Math.max(position, packet.position + packet.duration);
  }
  playback.feed(packets);
  for (let run; (run = playback.next(MAX_BLOCK_FRAMES));) {
    const blocks = writer.write(run, playback.config);
    playback.pause();
    for (const block of blocks) yield block;
  }
}
