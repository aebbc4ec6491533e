import { unsupported } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { canTurnStereo } from '../aac/turning-stereo.js';
import {
  GRID_STEP,
  lostPacket,
  type Packet,
  type PacketReader,
  shallowCopy,
  type Track,
  type TrackIndex,
} from '../format.js';
import { jumpNote } from '../pauses.js';
import { scan } from '../seek/scan.js';
import { boxAt } from './boxes.js';
import { codingAt, type Mp4Coding, nextChange } from './coding.js';
import type { SoundEntry } from './pcm-entry.js';
import type { SampleTable } from './sample-table.js';
import { SampleSpan } from './span.js';
import type { Mp4Stream } from './stream.js';
import type { Mp4Timeline } from './timeline.js';
import { stepOver } from './top-level.js';

const MAX_WALKED_BYTES = 2 ** 20;

/** Walks a track's tables, in the movie box and then in fragments, up to any change of coding. */
export class Mp4Reader implements PacketReader {
  successor?: Track;
  /** Packets that end before this position may be passed over. */
  private target = -Infinity;
  private span?: SampleSpan;
  /** The description of the samples after the span, if its table goes on. */
  private nextEntry?: SoundEntry;
  /** The first top-level box that has not been looked at. */
  private nextBox: number;
  /** A fragment's last packet, held back because its padding is trimmed only if no more follow. */
  private tail?: { packet: Packet; padding: number };
  private sequence?: number;
  private missesFragment = false;
  /** The bytes that the tables so far claim. */
  private claimed = 0;
  /** The samples to pass over in the next table. */
  private configSamples: number;
  /** Whether the packets, and no description, showed the change that ended it. */
  private metStereo = false;
  /** Whether an index that passed over packets has promised that they do not. */
  private isPromisedSteady = false;
  private state: 'new' | 'reading' | 'done' = 'new';

  constructor(
    private readonly stream: Mp4Stream,
    private timeline: Mp4Timeline,
  ) {
    this.nextBox = stream.movie.end;
    this.configSamples = stream.configSamples;
  }

  get offset(): number {
    if (this.state === 'new') return this.stream.movie.context.start;
    if (this.state === 'done' && !this.successor) return this.nextBox;
    // The byte before the next box shows whether the last one was whole.
    return Math.min(this.span?.offset ?? Infinity, this.nextBox - 1);
  }

  fork(): Mp4Reader {
    return Object.assign(shallowCopy(this), {
      span: this.span && shallowCopy(this.span),
      timeline: this.timeline.fork(),
    });
  }

  /** Only the packets show mono AAC that is stereo for a while, so all of a small file's are looked at. */
  private get needsEveryPacket(): boolean {
    const { size, scanBudget } = this.stream.movie.context.input;
    return canTurnStereo(this.timeline.coding.bitstream) && size <= Math.min(scanBudget, MAX_WALKED_BYTES);
  }

  /** A scan that passes over all but the last packet of each table, wherever their durations are known. */
  *index(target = this.needsEveryPacket ? -Infinity : Infinity): Parser<TrackIndex> {
    const reader = this.fork();
    reader.target = target;
    const index = yield* scan(this.stream.movie.context.input, reader);
    if (reader.metStereo && target === Infinity) return yield* this.index(-Infinity);
    const { silence, hasBreaks, extent, coding } = reader.timeline;
    const isPromisedSteady = !reader.metStereo;
    return {
      ...index,
      silence,
      hasBreaks: hasBreaks || extent.start > 0,
      gridOrigin: !hasBreaks && coding.firstDuration % GRID_STEP === 0 ? index.gridOrigin : undefined,
      packets: () => Object.assign(this.fork(), { isPromisedSteady }),
      *seek(position) {
        return Object.assign(yield* index.seek(position), { target: position, isPromisedSteady });
      },
    };
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.state === 'done') return undefined;
    const { table, movie } = this.stream;
    const packets: Packet[] = [];
    if (this.state === 'new') {
      this.state = 'reading';
      if (table.count > 0) this.enter(table, packets);
      return packets;
    }
    if (!this.span) yield* this.step(packets);
    else if (!movie.context.input.seekable) yield* this.passData(this.span.offset);
    return this.span ? packets.concat(yield* this.takeSamples(this.span)) : packets;
  }

  private *step(packets: Packet[]): Parser<void> {
    const { movie, fragments } = this.stream;
    const { next, isEnd, damage, sequence, table } = yield* stepOver(
      movie.context,
      movie.fileEnd ?? this.nextBox,
      fragments,
    );
    if (this.tail && (table || damage || isEnd)) {
      const { packet, padding } = this.tail;
      packets.push(table || damage ? packet : { ...packet, duration: packet.duration - padding });
      this.tail = undefined;
    }
    if (damage) packets.push(lostPacket(damage, this.nextBox, this.timeline.position));
    if (damage || (sequence !== undefined && sequence > (this.sequence ?? Infinity) + 1)) this.missesFragment = true;
    this.sequence = sequence ?? this.sequence;
    if (table) this.enter(table, packets);
    this.nextBox = next;
    if (isEnd) this.state = 'done';
    if (isEnd && !fragments && movie.context.input.seekable) movie.fileEnd = next;
  }

  /** Steps over the boxes before `offset`, which the samples lie in, so that a live stream can let go of their bytes. */
  private *passData(offset: number): Parser<void> {
    while (this.nextBox < offset && this.stream.movie.fileEnd === undefined) {
      const box = yield* boxAt(this.stream.movie.context.input, this.nextBox);
      if (box?.type === 'moof') return;
      this.nextBox = box?.end ?? Infinity;
    }
  }

  private enter(table: SampleTable, packets: Packet[]): void {
    const { position } = this.timeline;
    const lost = this.timeline.enter(table, this.missesFragment);
    if (lost > 0) packets.push(lostPacket('An MP4 fragment is missing', this.nextBox, position, lost));
    if (this.configSamples < table.count) this.openSpan(table, this.configSamples);
    this.missesFragment = false;
    this.configSamples = 0;
  }

  private openSpan(table: SampleTable, from: number): void {
    const { coding } = this.timeline;
    const change = nextChange(this.stream, coding, table, from);
    this.nextEntry = change?.entry;
    this.span = new SampleSpan(
      this.stream.movie.context,
      coding,
      table,
      from,
      change?.sample ?? table.count,
      this.claimed,
    );
    this.claimed += (this.span.present - from) * this.span.table.uniformSize;
  }

  private *takeSamples(span: SampleSpan): Parser<Packet[]> {
    const { timeline, stream } = this;
    const { input } = stream.movie.context;
    const packets = span.sample < span.stop ? yield* span.read(timeline, this.target) : [];
    const last = packets.at(-1);
    if (last && span.padding > 0 && stream.fragments) {
      this.tail = { packet: { ...last, data: new Uint8Array(last.data) }, padding: span.padding };
      packets.pop();
    } else if (last) {
      last.duration -= span.padding;
    }

    if (timeline.jump) {
      const { seconds, position } = timeline.jump;
      const at = packets.findIndex((packet) => packet.position >= position);
      packets.splice(at < 0 ? packets.length : at, 0, jumpNote('MP4', seconds, false, span.offset, position));
      timeline.jump = undefined;
    }

    const isOver = timeline.position >= timeline.extent.stop;
    if (span.isCutOff) {
      this.nextBox = input.seekable ? input.size : span.offset;
      this.state = 'done';
    } else if (span.change) {
      if (this.isPromisedSteady)
        throw unsupported('Mono AAC that has two channels for a while in its middle', span.offset);
      this.metStereo = true;
      this.handOver(span, span.change);
    } else if (span.sample === span.stop && this.nextEntry && !isOver) {
      this.handOver(span, yield* codingAt(stream, this.nextEntry, span.source, span.sample));
    } else if (span.sample === span.stop || isOver) {
      yield* this.passData(span.offset);
      this.span = undefined;
      // Media data without a size ends with its last sample, since another file may be joined on.
      if (this.nextBox === Infinity) this.nextBox = span.offset;
    }
    return packets;
  }

  private handOver({ source, sample }: SampleSpan, coding: Mp4Coding): void {
    const timeline = this.timeline.continuedAs(coding);
    const first: Mp4Reader = Object.assign(this.fork(), { timeline, target: -Infinity, metStereo: false });
    first.openSpan(source, sample);
    const { codec } = coding.bitstream;
    this.successor = { codec, language: this.stream.language, packets: () => first.fork(), index: () => first.index() };
    this.span = first.span;
    this.state = 'done';
  }
}
