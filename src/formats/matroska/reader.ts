import { concatBytes } from '../../common/bytes.js';
import { greatestCommonDivisor } from '../../common/integers.js';
import type { Parser } from '../../source/input.js';
import { lostPacket, notePacket, type Packet, type PacketReader, shallowCopy } from '../format.js';
import type { MatroskaBlock } from './block.js';
import type { Carriage } from './codecs.js';
import type { BlockWalker, Damage } from './walker.js';

/** What it takes to turn a track's blocks into placed packets. */
export interface TrackCoding extends Carriage {
  /** Samples of encoder delay. */
  delay: number;
  /** The unit of timestamps. */
  tickNanoseconds: number;
  /** The bytes that header stripping took from the start of each frame. */
  strippedHeader: Uint8Array;
}

/** Recorders jitter by tens of milliseconds. A longer step is a pause, silence that was not sent, or missing Clusters. */
const MAX_JITTER_SECONDS = 0.5;

/**
 * Places packets by counting their samples, as ffmpeg does, because timestamps are rounded to milliseconds and jitter
 * in recordings. Timestamps only say how long a damaged stretch was. Where they jump in a sound file, the audio on both
 * sides is joined, again as in ffmpeg, and the jump is reported.
 */
export class MatroskaReader implements PacketReader {
  private position: number;
  /** The last packet's, or 0 if that is lost. */
  private blockSize = 0;
  /** How far the last timestamp was ahead of the count, in samples. */
  private drift: number;
  /** The largest change of `drift` from one block to the next. */
  private jitter = 0;
  /** Every packet so far has been a multiple of this many samples. */
  private grid: number;
  private hasStarted = false;
  /** The loss that is waiting for a timestamp to give its length. */
  private loss?: Damage & { position: number };
  private distrustUntil = 0;

  constructor(
    private walker: BlockWalker,
    private readonly coding: TrackCoding,
  ) {
    this.position = 0 - coding.delay;
    this.drift = coding.delay;
    this.grid = coding.grid ?? 0;
  }

  get offset(): number {
    return this.walker.offset;
  }

  fork(): MatroskaReader {
    const fork = shallowCopy(this);
    fork.walker = shallowCopy(this.walker);
    return fork;
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.walker.done) return undefined;
    const packets: Packet[] = [];
    for (const found of yield* this.walker.read()) {
      if ('frames' in found) this.takeBlock(found, packets);
      else this.lose(found);
    }
    if (this.walker.done) this.closeLoss(this.position, packets);
    return packets;
  }

  private lose(damage: Damage): void {
    this.loss ??= { ...damage, position: this.position };
    this.distrustUntil = damage.until ?? 0;
    if (damage.until === undefined) this.blockSize = 0;
  }

  private closeLoss(end: number, packets: Packet[]): void {
    if (!this.loss) return;
    const { damage, offset } = this.loss;
    const start = Math.max(0, this.loss.position);
    packets.push(lostPacket(damage, offset, start, Math.max(0, end - start)));
    this.position = Math.max(end, this.loss.position);
    this.loss = undefined;
  }

  private takeBlock(block: MatroskaBlock, packets: Packet[]): void {
    const { bitstream, strippedHeader, split } = this.coding;
    const { offset, discard } = block;
    if (offset >= this.distrustUntil) this.compareTimestamp(block, packets);
    const [first, start] = [packets.length, this.position];
    for (const frame of block.frames) {
      if (frame.length === 0) continue;
      const data = strippedHeader.length > 0 ? concatBytes([strippedHeader, frame]) : frame;
      if (split) for (const piece of split(data)) this.takePacket(piece, offset, packets);
      else this.takePacket(data, offset, packets);
    }
    if (discard === 0) return;

    const dropped = Math.min(this.position - start, Math.round((Math.abs(discard) * bitstream.codec.rate) / 1e9));
    this.position -= dropped;
    for (const packet of packets.slice(first)) {
      packet.position = discard < 0 ? packet.position - dropped : Math.min(packet.position, this.position);
      packet.duration = Math.min(packet.duration, this.position - packet.position);
    }
  }

  /** During a loss, packets are counted and not given. */
  private takePacket(data: Uint8Array, offset: number, packets: Packet[]): void {
    const { bitstream } = this.coding;
    const blockSize = bitstream.blockSize(data);
    if (blockSize === undefined) {
      const until = offset < this.distrustUntil ? this.distrustUntil : undefined;
      return this.lose({ damage: 'A packet in a Matroska block is damaged', offset, until });
    }
    const duration = bitstream.duration(blockSize, this.blockSize);
    if (!this.loss) packets.push({ data, offset, position: this.position, duration });
    // After a loss at the very start, a doubtful packet is the only one to go by.
    if (duration !== this.grid && (!this.loss || this.grid === 0))
      this.grid = greatestCommonDivisor(duration, this.grid);
    this.blockSize = blockSize;
    this.position += duration;
  }

  private compareTimestamp({ timestamp, offset }: MatroskaBlock, packets: Packet[]): void {
    const { bitstream, tickNanoseconds } = this.coding;
    const { rate } = bitstream.codec;
    const tick = (tickNanoseconds * rate) / 1e9;
    const stated = timestamp * tick;
    if (this.loss) {
      // Where a packet's length depends on the one before, the first block after a loss can only supply that.
      if (this.blockSize === 0 && bitstream.duration(1, 0) === 0) return;
      this.closeLoss(this.likeliestPosition(stated - this.drift, Math.max(tick, this.jitter) + 1), packets);
    } else if (this.hasStarted) {
      const step = stated - this.position - this.drift;
      if (Math.abs(step) <= MAX_JITTER_SECONDS * rate + tick) this.jitter = Math.max(this.jitter, Math.abs(step));
      else packets.push(jumpNote(step / rate, offset, Math.max(0, this.position)));
    }
    this.drift = stated - this.position;
    this.hasStarted = true;
  }

  /** Undoes the rounding of a timestamp, if the count through the loss or a whole number of packets comes close to it. */
  private likeliestPosition(estimate: number, tolerance: number): number {
    const { position, grid } = this;
    const start = this.loss?.position ?? position;
    const onGrid = start + Math.round((estimate - start) / grid) * grid;
    const isClose = (candidate: number): boolean => Math.abs(candidate - estimate) <= tolerance;
    return isClose(position) ? position : isClose(onGrid) ? onGrid : Math.round(estimate);
  }
}

function jumpNote(seconds: number, offset: number, position: number): Packet {
  const jump = `jump ${seconds > 0 ? 'forward' : 'back'} by ${Math.abs(seconds).toFixed(3)} s at sample ${position}`;
  const note = `The Matroska timestamps ${jump}. The audio is joined there, so later samples are not at their stated times`;
  return notePacket(note, offset, position);
}
