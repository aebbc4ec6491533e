import { BATCH_BYTES, type Input, type Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import { lostPacket, type Packet, type PacketReader, shallowCopy, unreadablePacket } from '../format.js';
import type { Description } from './description.js';
import type { PacketTable } from './packet-table.js';

/** Where a CAF file's packets are. */
export interface PacketLayout {
  description: Description;
  table: PacketTable;
  bitstream: Bitstream;
  start: number;
  /** Where the data chunk ends; Infinity if it runs to the end of the input. */
  stop: number;
  /** Finds where the file ends, once the audio has been read. */
  findEnd(): Parser<number>;
}

/** Cuts the data chunk into packets. */
export class CafReader implements PacketReader {
  offset: number;
  private index = 0;
  private position: number;
  private done = false;

  constructor(
    private readonly input: Input,
    private readonly layout: PacketLayout,
  ) {
    this.offset = layout.start;
    this.position = 0 - (layout.table.priming || layout.bitstream.delay);
  }

  fork(): CafReader {
    return shallowCopy(this);
  }

  /** Undefined after the last packet in the table. */
  private get size(): number | undefined {
    return this.layout.description.packetBytes || this.layout.table.sizes[this.index];
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { stop, description } = this.layout;
    const packets: Packet[] = [];
    const { offset: base, index: first } = this;
    const bytes = yield* this.input.read(base, BATCH_BYTES, Math.max(1, Math.min(this.size ?? 0, stop - base)));
    const end = Math.min(stop, base + bytes.length);
    for (let size; (size = this.size) !== undefined && this.offset + size <= end; this.offset += size) {
      this.take(bytes.subarray(this.offset - base, this.offset - base + size), packets);
    }
    if (this.index > first) return packets;

    const isTableSpent = description.packetBytes > 0 || this.size === undefined;
    if (!isTableSpent || end > base || (base < stop && stop < Infinity)) {
      const damage =
        isTableSpent && end > base ? 'The CAF data goes on after its last whole packet' : 'The CAF file is cut off';
      packets.push(lostPacket(damage, base, Math.max(0, Math.min(this.position, this.layout.table.samples))));
    }
    if (stop < Infinity) this.offset = yield* this.layout.findEnd();
    this.done = true;
    return packets;
  }

  private take(data: Uint8Array, packets: Packet[]): void {
    const { bitstream, description, table } = this.layout;
    const { offset, position } = this;
    const blockSize = data.length > 0 ? bitstream.blockSize(data) : undefined;
    const samples = blockSize ?? description.packetSamples;
    const duration = Math.min(samples, table.samples - position);
    if (position < table.samples) {
      packets.push(
        blockSize
          ? { data, offset, position, duration }
          : unreadablePacket('A CAF packet is damaged', offset, position, duration),
      );
    }
    this.position += samples;
    this.index++;
  }
}
