import { corrupt } from '../../common/errors.js';
import { BATCH_BYTES, type Input, type Parser, resultOf } from '../../source/input.js';
import {
  type CodecConfig,
  lostPacket,
  notePacket,
  type Packet,
  type PacketReader,
  shallowCopy,
  type Track,
  type TrackIndex,
} from '../format.js';
import { scan } from '../seek/scan.js';
import { closingTagIn, joinedFileIn, unsizedAudioEnd } from './unsized.js';

/** Larger batches no longer fit the processor's cache once they are floats. */
const MAX_BATCH_BYTES = 4 * BATCH_BYTES;

/** Audio in blocks of one size: PCM, where a block is a frame, and ADPCM. */
export interface BlockLayout {
  codec: CodecConfig & { blockBytes: number };
  /** Where the first block starts. */
  start: number;
  /** Where the header says that the audio ends; Infinity if it runs to the end of the input. */
  stop: number;
  /** Where the input may end instead without that being damage, for writers that miscount. */
  otherStops?: readonly number[];
  /** Samples a block. Default 1. */
  blockSamples?: number;
  /** The samples in a last block of fewer bytes, for codecs that allow one. Default 0. */
  shortBlockSamples?(bytes: number): number;
  /** The length that the header declares, where it can trim the padding of the last block. */
  samples?: number;
  /** Looks at what follows `stop`. Gives where the container ends, or undefined if the audio goes on after all. */
  findEnd?(): Parser<number | undefined>;
  /** What there is to report of the rest of the container, once `findEnd` has seen it. */
  noteOnRest?(): string | undefined;
  /** Set if the input holds nothing but samples. */
  isBare?: boolean;
}

/** A track that seeks by arithmetic. */
export function blockTrack(input: Input, layout: BlockLayout): Track {
  const { codec, start, blockSamples = 1 } = layout;
  if (!(codec.blockBytes > 0 && blockSamples > 0))
    throw corrupt('The header gives no channels or no block size', start);
  return { codec, packets: () => new BlockReader(input, layout), index: () => blockIndex(input, layout) };
}

function* blockIndex(input: Input, layout: BlockLayout): Parser<TrackIndex> {
  const reader = new BlockReader(input, layout);
  const notes: Packet[] = [];
  reader.moveTo(Infinity);
  yield* reader.settleEnd(notes);
  reader.moveTo(Infinity);
  const { samples, end, losses } = yield* scan(input, reader.fork());
  const readerAt = (position: number): BlockReader =>
    reader.fork().moveTo(Math.floor(position / (layout.blockSamples ?? 1)));
  return {
    samples,
    end,
    losses: [...notes, ...losses],
    packets: () => readerAt(0),
    seek: (position) => resultOf(readerAt(position)),
  };
}

class BlockReader implements PacketReader {
  offset: number;
  private stop: number;
  private declaredSamples: number;
  /** Where the container ends, once that is known. */
  private end?: number;
  private isOpenEnded: boolean;
  /** It grows while reading goes on, so that a crop wastes little and a long read takes few steps. */
  private batchBytes = BATCH_BYTES;
  private done = false;

  constructor(
    private readonly input: Input,
    private readonly layout: BlockLayout,
  ) {
    this.offset = layout.start;
    this.stop = layout.stop;
    this.declaredSamples = layout.samples ?? Infinity;
    this.isOpenEnded = layout.stop === Infinity;
  }

  fork(): BlockReader {
    return shallowCopy(this);
  }

  /** Goes to a block, or to the last whole one. */
  moveTo(block: number): this {
    const { start, codec } = this.layout;
    const blocks = Math.floor((Math.min(this.stop, this.input.size) - start) / codec.blockBytes);
    this.offset = start + Math.max(0, Math.min(block, blocks - 1)) * codec.blockBytes;
    return this;
  }

  /** Decides where the audio really ends. A live stream must not call this before it has reached `stop`. */
  *settleEnd(notes: Packet[]): Parser<void> {
    const { input, layout } = this;
    if (this.end !== undefined) return;
    if (!this.isOpenEnded) {
      this.end = layout.findEnd ? yield* layout.findEnd() : this.stop;
      const note = layout.noteOnRest?.();
      if (note) notes.push(notePacket(note, this.stop, this.position));
      if (this.end !== undefined) return;
      if (this.stop > layout.start && !(yield* this.endsAtOtherStop())) {
        const note = "The header's length is shorter than the data, so the bytes after it are decoded as audio";
        notes.push(lostPacket(note, this.stop, this.position));
      }
      this.isOpenEnded = true;
      this.declaredSamples = Infinity;
    }
    const { stop, end } = input.seekable
      ? yield* unsizedAudioEnd(input, layout.start)
      : { stop: Infinity, end: Infinity };
    this.stop = stop;
    this.end = end;
  }

  /** Looks for what is no audio in `bytes`, which have no declared size, and gives where the audio stops. */
  private *watchForEnd(bytes: Uint8Array, notes: Packet[]): Parser<number> {
    const { input, offset } = this;
    if (this.stop === Infinity) {
      this.stop =
        (yield* joinedFileIn(input, bytes, offset)) ?? (yield* closingTagIn(input, bytes, offset)) ?? Infinity;
      if (this.stop < Infinity) this.end = this.stop;
    } else if (input.size > input.scanBudget && input.seekable) {
      const joined = yield* joinedFileIn(input, bytes, offset);
      const note =
        'Another file follows audio of no declared size, and is decoded as more of it. decodeStream parts the two';
      if (joined !== undefined) notes.push(notePacket(note, joined, this.position));
    }
    return this.stop;
  }

  private *endsAtOtherStop(): Parser<boolean> {
    for (const stop of this.layout.otherStops ?? []) {
      if (stop > this.stop && (yield* this.input.endsAt(stop)) && !(yield* this.input.endsAt(stop - 1))) return true;
    }
    return false;
  }

  private get position(): number {
    const { start, codec, blockSamples = 1 } = this.layout;
    return Math.floor((this.offset - start) / codec.blockBytes) * blockSamples;
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { codec, blockSamples = 1, shortBlockSamples } = this.layout;
    const packets: Packet[] = [];
    if (this.input.seekable || this.stop - this.offset < codec.blockBytes) yield* this.settleEnd(packets);

    const { offset, position } = this;
    const wanted = Math.min(Math.max(this.batchBytes, codec.blockBytes), this.stop - offset);
    this.batchBytes = Math.min(MAX_BATCH_BYTES, this.batchBytes + BATCH_BYTES / 4);
    let bytes = yield* this.input.read(offset, wanted, Math.min(wanted, codec.blockBytes));
    if (this.isOpenEnded && !this.layout.isBare)
      bytes = bytes.subarray(0, (yield* this.watchForEnd(bytes, packets)) - offset);
    const blocks = Math.floor(bytes.length / codec.blockBytes);
    const size = blocks > 0 ? blocks * codec.blockBytes : bytes.length;
    const held = blocks > 0 ? blocks * blockSamples : (shortBlockSamples?.(size) ?? 0);
    // A declared length that would trim a whole block or more is stale, not a record of padding.
    const padding = position + held - this.declaredSamples;
    const duration =
      offset + size === this.stop && padding > 0 && padding < blockSamples ? Math.max(0, held - padding) : held;
    if (duration > 0) packets.push({ data: bytes.subarray(0, size), offset, position, duration });
    this.offset += size;
    if (blocks > 0) return packets;

    if (!this.isOpenEnded && this.offset < this.stop && !this.layout.otherStops?.includes(this.offset)) {
      const damage = `The file is cut off: ${this.stop - this.offset} bytes of the audio that its header declares are missing`;
      packets.push(lostPacket(damage, this.offset, position + duration));
    } else if (this.end !== undefined && this.end !== Infinity) {
      this.offset = this.end;
    }
    this.done = true;
    return packets;
  }
}
