import { BATCH_BYTES, type Parser } from '../../source/input.js';
import type { OpenContext } from '../format.js';
import { crossInterruption, type FrameSync } from '../frames/frame-run.js';
import { type PacketGrid, isPacketAt, TS_PACKET_SIZE, TS_SYNC_BYTE } from './packets.js';

const HEADER_SIZE = 4;

/** Is shown the packet at `at` of `bytes`, which stands at `offset` of the input. True ends the batch after it. */
export type PacketVisitor = (bytes: Uint8Array, at: number, offset: number) => boolean;

/** Walks the packets of all streams, and finds them again after damage. Fork it with `shallowCopy`. */
export class TsWalker {
  /** Where the last packet, or the whole stream, ends. */
  offset: number;
  done = false;
  private readonly sync: FrameSync;
  /** The bytes from there to the next packet. */
  private between = 0;

  constructor(
    private readonly context: OpenContext,
    private readonly grid: PacketGrid,
  ) {
    this.offset = grid.start;
    const header = { size: grid.stride };
    this.sync = {
      syncByte: TS_SYNC_BYTE,
      headerSize: HEADER_SIZE,
      parse: (bytes, at) => (isPacketAt(bytes, at) ? header : undefined),
      isSameStream: () => true,
    };
  }

  /** Visits the next packets. Where there is damage in their place, it says what. */
  *read(visit: PacketVisitor): Parser<string | undefined> {
    const { stride } = this.grid;
    const from = this.offset + this.between;
    const bytes = yield* this.context.input.read(from, BATCH_BYTES, TS_PACKET_SIZE);
    if (!isPacketAt(bytes, 0)) return yield* this.cross(bytes.length === 0 ? from : this.offset);
    if (bytes.length < TS_PACKET_SIZE) {
      visit(bytes, 0, from);
      this.offset = from + bytes.length;
      this.done = true;
      return 'The transport stream is cut off';
    }
    for (let at = 0; at + TS_PACKET_SIZE <= bytes.length && isPacketAt(bytes, at); at += stride) {
      this.offset = from + at + TS_PACKET_SIZE;
      this.between = stride - TS_PACKET_SIZE;
      if (visit(bytes, at, from + at)) break;
    }
    return undefined;
  }

  /** Makes the packet at `offset`, which is being visited, the first of the next batch. */
  revisit(offset: number): void {
    this.offset = offset;
    this.between = 0;
  }

  private *cross(from: number): Parser<string | undefined> {
    const { offset, header, kind } = yield* crossInterruption(this.context, this.sync, from, Infinity);
    const size = offset - from;
    const isLoss = kind !== 'tags' && size > this.between;
    // Bytes that hold no more packets may hold a file of another format.
    this.offset = !header && isLoss ? from : offset;
    this.between = 0;
    this.done = !header;
    return isLoss ? `${size} bytes of the transport stream cannot be read` : undefined;
  }
}
