import { BATCH_BYTES, type Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import { lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy } from '../format.js';
import { boxAt } from './boxes.js';
import type { FragmentContext } from './fragment.js';
import { offsetOf, type SampleTable } from './sample-table.js';
import { type Span, spanOf } from './span.js';
import { stepOver } from './top-level.js';

/** Recorders take fragment times from a clock, so a smaller step between consecutive fragments is jitter. */
const MIN_PAUSE_SECONDS = 0.1;

/** One audio track, and how its samples map onto the timeline. */
export interface Mp4Stream {
  context: OpenContext;
  bitstream: Bitstream;
  /** The decoded samples in `codec.blockBytes` bytes, if the codec has such blocks. */
  blockSamples: number;
  /** The samples in the movie box. */
  table: SampleTable;
  fragments?: FragmentContext;
  /** Where the movie box ends. */
  moovEnd: number;
  /** Decoded samples in one unit of the track's time scale. */
  scale: number;
  /** The decoded samples of the first packet. */
  firstDuration: number;
  /** Decoded samples to drop at the start. */
  skip: number;
  /** Whether the last packet's declared duration marks off padding. In a live recording it is only a guess. */
  trimsLast: boolean;
  /** Where the timeline ends at the latest. */
  stop: number;
  /** Throws if a table uses a description that differs from the track's. */
  checkDescriptions(table: SampleTable): void;
}

/**
 * Places packets by counting their decoded samples, as ffmpeg does, because the durations that recorders write jitter.
 * The file's times only trim the last packet and reveal gaps between fragments.
 */
export class Mp4Reader implements PacketReader {
  /** Packets that end before this position may be passed over. */
  target = -Infinity;
  /** The samples in gaps between fragments so far. */
  silence = 0;
  private span?: Span;
  private sample = 0;
  private sampleOffset = 0;
  /** The first top-level box that has not been looked at. */
  private nextBox: number;
  private position: number;
  /** A fragment's last packet, held back because its declared duration trims it only if no more follow. */
  private tail?: { trimmed: Packet; whole: number };
  /** When the next fragment is due, in the track's time scale. */
  private time?: number;
  private sequence?: number;
  private missesFragment = false;
  /** The bytes that the tables so far claim. */
  private claimed = 0;
  private state: 'new' | 'reading' | 'done' = 'new';

  constructor(private readonly stream: Mp4Stream) {
    this.nextBox = stream.moovEnd;
    this.position = 0 - stream.skip;
  }

  get offset(): number {
    if (this.state === 'new') return this.stream.context.start;
    if (this.state === 'done') return this.nextBox;
    // The byte before the next box shows whether the last one was whole.
    return Math.min(this.span ? this.sampleOffset : Infinity, this.nextBox - 1);
  }

  fork(): Mp4Reader {
    return shallowCopy(this);
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.state === 'done') return undefined;
    const { table, context } = this.stream;
    const packets: Packet[] = [];
    if (this.state === 'new') {
      this.state = 'reading';
      if (table.count > 0) this.enter(table, packets);
      return packets;
    }
    if (!this.span) yield* this.step(packets);
    else if (!context.input.seekable) yield* this.passData();
    if (this.span) yield* this.takeSamples(this.span, packets);
    return packets;
  }

  private *step(packets: Packet[]): Parser<void> {
    const { context, fragments } = this.stream;
    const { next, isEnd, damage, sequence, table } = yield* stepOver(context, this.nextBox, fragments);
    if (this.tail && (table || damage || isEnd)) {
      const { trimmed, whole } = this.tail;
      packets.push(table || damage ? { ...trimmed, duration: whole } : trimmed);
      this.tail = undefined;
    }
    if (damage) packets.push(lostPacket(damage, this.nextBox, this.position));
    if (damage || (sequence !== undefined && sequence > (this.sequence ?? Infinity) + 1)) this.missesFragment = true;
    this.sequence = sequence ?? this.sequence;
    if (table) this.enter(table, packets);
    this.nextBox = next;
    if (isEnd) this.state = 'done';
  }

  /** Steps over the boxes that the samples lie in, so that a live stream can let go of their bytes. */
  private *passData(): Parser<void> {
    while (this.nextBox < this.sampleOffset) {
      const box = yield* boxAt(this.stream.context.input, this.nextBox);
      if (box?.type === 'moof') return;
      this.nextBox = box?.end ?? Infinity;
    }
  }

  private enter(table: SampleTable, packets: Packet[]): void {
    const { scale, firstDuration, bitstream } = this.stream;
    this.stream.checkDescriptions(table);
    this.span = spanOf(this.stream, table, this.claimed);
    this.claimed += this.span.present * table.uniformSize;
    this.moveTo(table, 0);

    const gap = Math.round(((table.time ?? NaN) - (this.time ?? NaN)) * scale);
    const least = this.missesFragment ? firstDuration / 2 : MIN_PAUSE_SECONDS * bitstream.codec.rate;
    if (gap > least) {
      if (this.missesFragment) packets.push(lostPacket('An MP4 fragment is missing', this.nextBox, this.position, gap));
      this.position += gap;
      this.silence += gap;
    }
    this.time = (table.time ?? this.time ?? 0) + table.durations.total;
    this.missesFragment = false;
  }

  private moveTo(table: SampleTable, sample: number): void {
    this.sample = sample;
    this.sampleOffset = offsetOf(table, sample);
  }

  private *takeSamples(span: Span, packets: Packet[]): Parser<void> {
    const { context, stop } = this.stream;
    const { table, step, present, isFrames } = span;
    if (step) {
      const ahead = Math.floor((Math.min(this.target, stop - 1) - this.position) / step);
      const sample = Math.min(this.sample + ahead, present - 1);
      if (sample > this.sample) {
        this.position += (sample - this.sample) * step;
        this.moveTo(table, sample);
      }
    }

    const from = this.sampleOffset;
    const needed = table.sizeOf(this.sample);
    const isThere = this.sample < present && from + needed <= context.input.size;
    const wanted = this.target === Infinity && step ? needed : BATCH_BYTES;
    const bytes = isThere ? yield* context.input.read(from, wanted, needed) : undefined;
    if (!bytes || bytes.length < needed) return this.loseSample(span, packets);

    for (let chunk = table.chunkOf(this.sample); this.position < stop;) {
      const { sample, sampleOffset: offset } = this;
      const size = table.sizeOf(sample);
      const room = offset < from ? -1 : from + bytes.length - offset;
      if (size > room || sample >= present) return;
      const chunkStop = Math.min(chunk.position + chunk.count, present);
      const count = isFrames ? Math.min(chunkStop - sample, Math.floor(room / size)) : 1;
      this.place(span, bytes.subarray(offset - from, offset - from + count * size), count, packets);
      this.sample += count;
      this.sampleOffset += count * size;
      if (this.sample === table.count) break;
      if (this.sample === chunk.position + chunk.count) this.sampleOffset = (chunk = table.chunkOf(this.sample)).offset;
    }
    yield* this.leave();
  }

  /** Makes a packet of `count` samples. */
  private place({ table, step }: Span, data: Uint8Array, count: number, packets: Packet[]): void {
    const { bitstream, firstDuration, scale, stop, trimsLast } = this.stream;
    const { position, sampleOffset: offset } = this;
    const isLast = this.sample + count === table.count;
    const held = data.length > 0 ? bitstream.blockSize(data) : undefined;
    const whole = step && !isLast ? step * count : (held ?? step ?? firstDuration);
    const declared = isLast && trimsLast ? Math.round(table.durations.last * scale) : 0;
    const duration = Math.min(whole, declared || whole, stop - position);
    const isValid = held !== undefined && held <= whole;
    const packet = isValid
      ? { data, offset, position, duration }
      : lostPacket('An MP4 packet is damaged', offset, position, duration);
    if (duration < whole && this.stream.fragments)
      this.tail = { trimmed: { ...packet, data: new Uint8Array(packet.data) }, whole };
    else packets.push(packet);
    this.position += whole;
  }

  /** Deals with a sample that lies beyond the end of the input. */
  private loseSample({ table, step, present }: Span, packets: Packet[]): void {
    const { context, firstDuration, stop } = this.stream;
    if (context.input.seekable && this.sample < present - 1 && this.position < stop) {
      const duration = Math.min(step ?? firstDuration, stop - this.position);
      packets.push(
        lostPacket('The MP4 index puts a packet outside the file', this.sampleOffset, this.position, duration),
      );
      this.position += duration;
      return this.moveTo(table, this.sample + 1);
    }
    const damage = `The file is cut off: ${table.count - this.sample} packets that its MP4 index lists are missing`;
    packets.push(lostPacket(damage, this.sampleOffset, this.position));
    this.span = undefined;
    this.nextBox = Math.max(this.nextBox, context.input.seekable ? context.input.size : this.sampleOffset);
    this.state = 'done';
  }

  /** Ends a table. Media data without a size ends with its last sample, since another file may be joined on. */
  private *leave(): Parser<void> {
    yield* this.passData();
    this.span = undefined;
    if (this.nextBox === Infinity) this.nextBox = this.sampleOffset;
  }
}
