import { firstFailing } from '../../common/integers.js';
import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import { turnedStereo } from '../aac/turning-stereo.js';
import { lostPacket, type OpenContext, type Packet, unreadablePacket } from '../format.js';
import { backedSamples } from '../pauses.js';
import type { Mp4Coding } from './coding.js';
import type { DurationRun } from './durations.js';
import { offsetOf, type SampleTable, withBlockBytes } from './sample-table.js';
import type { Mp4Timeline } from './timeline.js';

/** Their packets all have the same duration. */
const FIXED_FRAME_CODECS = ['aac', 'mp1', 'mp2', 'mp3'];
/** Passing over this many runs of durations costs about as much as reading a batch, so it makes a seek point. */
const MAX_RUNS_PASSED = 2048;
/** What the table spends on a sample's size. */
const ENTRY_BYTES = 4;
/** PCM's durations are often only rounded. */
const ROUNDING_SECONDS = 0.001;

/** Walks the samples of a table that share a coding. Fork it with `shallowCopy`. */
export class SampleSpan {
  /** The table, with the sizes that this coding gives its samples. */
  readonly table: SampleTable;
  /** Where the next sample stands. */
  offset: number;
  /** The number of the first sample that lies beyond the end of the input, or `stop`. */
  readonly present: number;
  /** How many samples at the end of the last packet are padding, if its table turns out to be the last. */
  padding = 0;
  /** Set if the next packet turns out to need this coding. */
  change?: Mp4Coding;
  isCutOff = false;
  /** The decoded samples of each but the last, if that is sure. It allows seeking by arithmetic. */
  private readonly step?: number;
  /** Whether they are PCM or ADPCM of one size, so that any number of them make a packet. */
  private readonly isFrames: boolean;
  private run: DurationRun;

  /** It walks from `sample` to `stop`. `claimed` is how many bytes earlier spans have accounted for. */
  constructor(
    private readonly context: OpenContext,
    private readonly coding: Mp4Coding,
    readonly source: SampleTable,
    public sample: number,
    readonly stop: number,
    claimed: number,
  ) {
    const { bitstream, blockSamples = 1, firstDuration, scale } = coding;
    const { name, blockBytes = 0 } = bitstream.codec;
    const { size, limits } = context.input;
    const { uniformSize, durations } = (this.table = withBlockBytes(source, blockBytes));
    this.offset = offsetOf(this.table, sample);
    this.run = durations.runOf(sample);
    this.isFrames = blockBytes > 0 && uniformSize > 0 && uniformSize % blockBytes === 0;
    if (!this.isFrames) checkLimit(limits, 'indexEntries', source.count, 'The number of packets');
    const isEven = FIXED_FRAME_CODECS.includes(name) || (durations.usual ?? NaN) * scale === firstDuration;
    if (this.isFrames) this.step = (uniformSize / blockBytes) * blockSamples;
    else if (isEven && !blockBytes) this.step = firstDuration;

    // A count with one size is backed by no table, and chunks could share their bytes.
    const high = uniformSize ? Math.min(stop, sample + Math.floor((size - claimed) / uniformSize)) : stop;
    const isInside = (at: number): boolean => offsetOf(this.table, at) + this.table.sizeOf(at) <= size;
    this.present = high > sample && isInside(high - 1) ? high : firstFailing(sample, high, isInside);
  }

  /** The next packets. Those that end before `target` may be passed over. */
  *read(timeline: Mp4Timeline, target: number): Parser<Packet[]> {
    const { table, step, present, context } = this;
    if (step) this.passOver(timeline, step, Math.min(target, timeline.extent.stop - 1));
    const from = this.offset;
    const needed = table.sizeOf(this.sample);
    const isThere = this.sample < present && from + needed <= context.input.size;
    const wanted = target === Infinity && step ? needed : BATCH_BYTES;
    const bytes = isThere ? yield* context.input.read(from, wanted, needed) : undefined;
    if (!bytes || bytes.length < needed) return [this.loseSample(timeline)];

    const packets: Packet[] = [];
    for (let chunk = table.chunkOf(this.sample); this.sample < present && timeline.position < timeline.extent.stop;) {
      const { sample, offset } = this;
      const size = table.sizeOf(sample);
      const room = offset < from ? -1 : from + bytes.length - offset;
      if (size > room) break;
      const chunkStop = Math.min(chunk.position + chunk.count, present);
      const count = this.isFrames ? Math.min(chunkStop - sample, Math.floor(room / size), this.alike(step ?? 0)) : 1;
      const data = bytes.subarray(offset - from, offset - from + count * size);
      const bitstream = turnedStereo(this.coding.bitstream, data, context);
      if ((this.change = bitstream && { ...this.coding, bitstream })) break;
      packets.push(this.place(timeline, data, count));
      this.sample += count;
      this.offset += count * size;
      if (this.sample === chunk.position + chunk.count && this.sample < this.stop)
        this.offset = (chunk = table.chunkOf(this.sample)).offset;
    }
    return packets;
  }

  /** The next sample's duration by the table, in decoded samples; NaN if it gives none. */
  private get declared(): number {
    if (this.sample >= this.run.stop) this.run = this.table.durations.runOf(this.sample);
    return this.run.duration * this.coding.scale;
  }

  /** How much longer than `whole` the table says that the next sample is. */
  private excess(whole: number): number {
    const excess = this.declared - whole || 0;
    const isRounding = this.isFrames
      ? excess < ROUNDING_SECONDS * this.coding.bitstream.codec.rate
      : Math.abs(excess) < 1e-6;
    return isRounding ? 0 : excess;
  }

  /** How many samples from here on can be counted at once. */
  private alike(step: number): number {
    return this.excess(step) === 0 ? this.run.stop - this.sample : 1;
  }

  /** Counts samples without reading them, but not the last, nor any whose successor may start after `limit`. */
  private passOver(timeline: Mp4Timeline, step: number, limit: number): void {
    const from = this.sample;
    for (let runs = 0; runs < MAX_RUNS_PASSED; runs++) {
      const room = limit - timeline.position - timeline.longestPause - Math.max(0, this.excess(step));
      const count = Math.min(this.alike(step), Math.floor(room / step), this.present - 1 - this.sample);
      if (!(count > 0)) break;
      this.count(timeline, step, count);
      this.sample += count;
    }
    if (this.sample > from) this.offset = offsetOf(this.table, this.sample);
  }

  /** Puts the next `count` samples, each of `whole` decoded ones, on the timeline, and gives where they start. */
  private count(timeline: Mp4Timeline, whole: number, count: number): number {
    const { table, sample } = this;
    const end = timeline.position;
    const position = timeline.advance(whole, count, this.excess(whole), sample + count === table.count);
    if (position > end) timeline.silence -= backedSamples(position - end, table.sizeOf(sample) + ENTRY_BYTES);
    return position;
  }

  /** Makes a packet of `count` samples. */
  private place(timeline: Mp4Timeline, data: Uint8Array, count: number): Packet {
    const { table, step, offset, coding } = this;
    const { stop, slack, trimsLast } = timeline.extent;
    const isLast = this.sample + count === table.count;
    const held = data.length > 0 ? coding.bitstream.blockSize(data) : undefined;
    const whole = step && this.sample + count < this.stop ? step * count : (held ?? step ?? coding.firstDuration);
    const position = this.count(timeline, whole / count, count);
    const own = Math.min(
      whole,
      (isLast && trimsLast && !coding.blockSamples && Math.max(0, Math.round(this.declared))) || whole,
    );
    // The movie's time scale is coarse. Where the edit ends with the media, the media's own length is the exact one.
    const room = isLast && position + own <= stop + slack ? Math.max(own, stop - position) : stop - position;
    const duration = Math.max(0, Math.min(whole, room));
    this.padding = Math.max(0, duration - own);
    const isValid = held !== undefined && held <= whole;
    return isValid
      ? { data, offset, position, duration }
      : unreadablePacket('An MP4 packet is damaged', offset, position, duration);
  }

  /** Deals with a sample that lies beyond the end of the input. */
  private loseSample(timeline: Mp4Timeline): Packet {
    const { table, offset } = this;
    const { stop } = timeline.extent;
    if (this.context.input.seekable && this.sample < this.present - 1 && timeline.position < stop) {
      const whole = this.step ?? this.coding.firstDuration;
      const position = this.count(timeline, whole, 1);
      this.offset = offsetOf(table, ++this.sample);
      return lostPacket(
        'The MP4 index puts a packet outside the file',
        offset,
        position,
        Math.min(whole, stop - position),
      );
    }
    this.isCutOff = true;
    const damage = `The file is cut off: ${table.count - this.sample} packets that its MP4 index lists are missing`;
    return lostPacket(damage, offset, timeline.position);
  }
}
