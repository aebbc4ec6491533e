import { concatBytes } from '../../common/bytes.js';
import { greatestCommonDivisor } from '../../common/integers.js';
import type { Parser } from '../../source/input.js';
import { canTurnStereo, turnedStereo } from '../aac/turning-stereo.js';
import { lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy, type Track } from '../format.js';
import { jumpNote, MAX_JITTER_SECONDS, PauseFinder } from '../pauses.js';
import type { MatroskaBlock } from './block.js';
import type { Carriage } from './codecs.js';
import type { Damage, Walker } from './walker.js';

/** What it takes to turn a track's blocks into placed packets. */
export interface TrackCoding extends Carriage {
  /** Samples of encoder delay. */
  delay: number;
  /** The unit of timestamps. */
  tickNanoseconds: number;
  /** The bytes that header stripping took from the start of each frame. */
  strippedHeader: Uint8Array;
  /** False for a frame that repeats the codec's configuration. */
  isAudio(frame: Uint8Array): boolean;
  language?: string;
}

/** A block whose timestamp suggests a pause before it. The next timestamp shows whether it was only late. */
interface Doubtful {
  /** How far its timestamp is ahead of the count. */
  lead: number;
  offset: number;
  position: number;
  packets: Packet[];
}

/** The same with its own copy of any frames, since a live stream's bytes do not stay. */
function detached<T extends MatroskaBlock | Damage>(found: T): T {
  return 'frames' in found ? { ...found, frames: found.frames.map((frame) => new Uint8Array(frame)) } : found;
}

/**
 * Places packets by counting their samples, because timestamps are rounded to milliseconds and jitter in recordings.
 * Timestamps only say how long a pause or a damaged stretch was.
 */
export class MatroskaReader implements PacketReader {
  successor?: Track;
  /** What the part before had read and left. */
  private inherited?: (MatroskaBlock | Damage)[];
  private position: number;
  /** The last packet's, or 0 if that is lost. */
  private blockSize = 0;
  /** The usual length of a packet, as of the last sound timestamp; 0 for Vorbis. */
  private packetSamples = 0;
  /** The unit of timestamps, in samples. */
  private readonly tick: number;
  private pauses: PauseFinder;
  private doubtful?: Doubtful;
  /** Every packet so far has been a multiple of this many samples. */
  private grid: number;
  /** The loss that is waiting for a timestamp to give its length. */
  private loss?: Damage & { position: number; isUnreadable?: boolean };
  /** Where a frame of no bytes stood since the last timestamp. It is a loss only if it took time. */
  private emptyAt?: number;
  private distrustUntil = 0;

  constructor(
    private walker: Walker,
    private readonly coding: TrackCoding,
    private readonly context: OpenContext,
  ) {
    const { rate } = coding.bitstream.codec;
    this.position = 0 - coding.delay;
    this.grid = coding.grid ?? 0;
    this.tick = (coding.tickNanoseconds * rate) / 1e9;
    this.pauses = new PauseFinder(rate, this.tick, context.input.limits.gapSeconds);
  }

  get offset(): number {
    return this.walker.offset;
  }

  fork(): MatroskaReader {
    const fork = shallowCopy(this);
    fork.walker = shallowCopy(this.walker);
    fork.pauses = shallowCopy(this.pauses);
    return fork;
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.successor || (this.walker.done && !this.inherited)) return undefined;
    const packets: Packet[] = [];
    const batch = this.inherited ?? (yield* this.walker.read());
    this.inherited = undefined;
    for (let i = 0; i < batch.length && !this.successor; i++) {
      const found = batch[i];
      this.settleDoubt('frames' in found ? found.timestamp * this.tick - this.position : undefined, packets);
      if (!('frames' in found)) this.lose(found);
      else if (!this.handsOver(found, batch, i, packets)) this.takeBlock(found, packets);
    }
    if (this.walker.done || this.successor) {
      this.settleDoubt(undefined, packets);
      this.closeLoss(this.position, packets);
    }
    return packets;
  }

  /** Ends the part if `block`, which is `batch[at]`, has a frame that turns the track stereo. */
  private handsOver(block: MatroskaBlock, batch: (MatroskaBlock | Damage)[], at: number, packets: Packet[]): boolean {
    const { coding, context, pauses } = this;
    for (let i = 0; canTurnStereo(coding.bitstream) && i < block.frames.length; i++) {
      const bitstream = turnedStereo(coding.bitstream, block.frames[i], context);
      if (!bitstream || coding.strippedHeader.length > 0) continue;
      if (i > 0) this.takeBlock({ ...block, frames: block.frames.slice(0, i), discard: 0 }, packets);
      const next = new MatroskaReader(shallowCopy(this.walker), { ...coding, bitstream, delay: 0 }, context);
      const timestamp = block.timestamp + (i * this.blockSize) / this.tick;
      next.inherited = [{ ...block, timestamp, frames: block.frames.slice(i) }, ...batch.slice(at + 1)].map(detached);
      next.pauses.lead = pauses.lead === undefined ? undefined : pauses.lead + this.position;
      this.successor = { codec: bitstream.codec, language: coding.language, packets: () => next.fork() };
      return true;
    }
    return false;
  }

  private lose(damage: Damage, isUnreadable?: boolean): void {
    this.loss ??= { ...damage, position: this.position, isUnreadable };
    this.distrustUntil = damage.until ?? 0;
    if (damage.until === undefined) this.blockSize = 0;
  }

  private closeLoss(end: number, packets: Packet[]): void {
    if (!this.loss) return;
    const { damage, offset, isUnreadable } = this.loss;
    const start = Math.max(0, this.loss.position);
    packets.push({ ...lostPacket(damage, offset, start, Math.max(0, end - start)), isUnreadable });
    this.position = Math.max(end, this.loss.position);
    this.loss = undefined;
  }

  private takeBlock(block: MatroskaBlock, packets: Packet[]): void {
    if (this.pauses.lead === undefined && !block.frames.some(this.coding.isAudio)) return;
    if (block.offset >= this.distrustUntil) this.compareTimestamp(block, packets);
    this.takeFrames(this.doubtful ? detached(block) : block, this.doubtful?.packets ?? packets);
  }

  private takeFrames({ frames, offset, discard }: MatroskaBlock, packets: Packet[]): void {
    const { bitstream, strippedHeader, split } = this.coding;
    const [first, start] = [packets.length, this.position];
    for (const frame of frames) {
      if (frame.length === 0) {
        this.emptyAt ??= offset;
        continue;
      }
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
      return this.lose({ damage: 'A packet in a Matroska block is damaged', offset, until }, true);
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
    const { pauses, position, tick, emptyAt } = this;
    const { bitstream, delay } = this.coding;
    const stated = timestamp * tick;
    const estimate = stated - (pauses.lead ?? delay);
    const tolerance = Math.max(tick, pauses.jitter) + 1;
    this.packetSamples = bitstream.duration(this.blockSize, 0);
    this.emptyAt = undefined;
    if (emptyAt !== undefined && estimate - position > Math.max(2 * tick, this.packetSamples / 2)) {
      this.loss ??= { damage: 'A packet in a Matroska block is empty', offset: emptyAt, position, isUnreadable: true };
    }
    if (this.loss) {
      // Where a packet's length depends on the one before, the first block after a loss can only supply that.
      if (this.blockSize === 0 && bitstream.duration(1, 0) === 0) return;
      this.closeLoss(this.likeliestPosition(estimate, tolerance), packets);
      pauses.lead = stated - this.position;
    } else if (pauses.suggestsPause(stated - position, this.packetSamples)) {
      this.doubtful = { lead: stated - position, offset, position, packets: [] };
    } else {
      const step = pauses.lead === undefined ? 0 : estimate - position;
      pauses.follow(stated - position, this.packetSamples);
      this.noteJump(step, offset, position, false, packets);
    }
  }

  private settleDoubt(nextLead: number | undefined, packets: Packet[]): void {
    const { doubtful, loss } = this;
    if (!doubtful) return;
    const pause = this.pauses.follow(doubtful.lead, this.packetSamples, nextLead);
    this.noteJump(pause, doubtful.offset, doubtful.position, true, packets);
    for (const packet of doubtful.packets) packets.push({ ...packet, position: packet.position + pause });
    this.position += pause;
    this.loss = loss && { ...loss, position: loss.position + pause };
    this.doubtful = undefined;
  }

  /** Nothing numbers the Clusters, so a step that is too long for DTX may be missing ones. */
  private noteJump(step: number, offset: number, position: number, isFilled: boolean, packets: Packet[]): void {
    const { rate } = this.coding.bitstream.codec;
    if (Math.abs(step) > MAX_JITTER_SECONDS * rate + this.tick)
      packets.push(jumpNote('Matroska', step / rate, isFilled, offset, position));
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
