import { concatBytes, NO_BYTES } from '../../common/bytes.js';
import type { Parser } from '../../source/input.js';
import { adtsFraming } from '../aac/adts-header.js';
import { loasFraming } from '../aac/latm.js';
import { type OpenContext, type Packet, type PacketReader, shallowCopy, type Track } from '../format.js';
import { type FrameCoding, type SyncFraming, ownHeaderAt, pushFrame } from '../frames/framing.js';
import { mpegFraming } from '../mpeg/framing.js';
import { type Demuxer, SCRAMBLED, type Stamp } from './demuxer.js';
import { TsTimeline } from './timeline.js';

const FRAMINGS: readonly SyncFraming[] = [adtsFraming, mpegFraming, loasFraming];
const FRAMES_TO_SYNC = 3;
/** Some muxers fill PES packets with this. */
const STUFFING = 0xff;

/** Whether frames start at `at`; undefined if only more bytes can tell. `isLast` says that none will come. */
function syncsAt(framing: SyncFraming, bytes: Uint8Array, at: number, isLast: boolean): boolean | undefined {
  if (bytes[at] !== framing.syncByte) return false;
  const first = framing.parse(bytes, at);
  for (let count = 0; count < FRAMES_TO_SYNC; count++) {
    if (at + framing.headerSize > bytes.length)
      return isLast ? count > 1 || (count === 1 && at === bytes.length) : undefined;
    const header = framing.parse(bytes, at);
    if (!first || !header || !framing.isSameStream(first, header)) return false;
    at += header.size;
  }
  return true;
}

/**
 * Cuts an elementary stream into frames, which need not line up with its PES packets. It ends where their format changes.
 * One that is made without a coding gives no packets: its successor is the track, from the first frame on.
 */
export class TsReader implements PacketReader {
  successor?: Track;
  /** Whether it has met scrambled packets. */
  isScrambled = false;
  /** The last bytes from the demuxer, which hold no whole frame yet, and the stamps among them. */
  private rest: Uint8Array = NO_BYTES;
  private stamps: readonly Stamp[] = [];
  /** What went wrong after those bytes. */
  private damage?: string;
  /** Where the latest PES packet stands in the input. */
  private packetOffset = 0;
  private isInSync = false;
  /** Whether the bytes in hand are the part's first, left by the part before. */
  private isFresh = false;
  private coding?: FrameCoding;
  private timeline = new TsTimeline(1, 0);
  private done = false;

  constructor(
    private readonly context: OpenContext,
    private demuxer: Demuxer,
    private readonly language?: string,
  ) {}

  get offset(): number {
    return this.demuxer.walker.offset;
  }

  fork(): TsReader {
    return Object.assign(shallowCopy(this), { demuxer: this.demuxer.fork(), timeline: this.timeline.fork() });
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    let bytes = this.rest;
    if (!this.isFresh) {
      const { pieces, stamps, damage } = yield* this.demuxer.read();
      if (pieces.length > 0) bytes = concatBytes([bytes, ...pieces]);
      this.stamps = [...this.stamps, ...stamps];
      this.damage = damage;
      this.isScrambled ||= damage === SCRAMBLED;
    }
    this.isFresh = false;
    const packets: Packet[] = [];
    const isLast = this.damage !== undefined || this.demuxer.walker.done;
    const coding = this.takeFrames(bytes, isLast, packets);
    if (coding) this.handOver(coding);
    else if (isLast) this.endStretch(packets);
    return packets;
  }

  /** Takes what frames there are. Gives the coding of the next one if that is another. */
  private takeFrames(bytes: Uint8Array, isLast: boolean, packets: Packet[]): FrameCoding | undefined {
    const { coding, timeline, stamps } = this;
    const origin = this.demuxer.length - bytes.length;
    let [at, stamped] = [0, 0];
    let other: FrameCoding | undefined;
    while (at < bytes.length) {
      const header = coding && this.isInSync ? ownHeaderAt(coding, bytes, at) : undefined;
      if (coding && header) {
        if (at + header.size > bytes.length) break;
        const data = bytes.subarray(at, at + header.size);
        if (coding.startsOther?.(bytes, at, header) && (other = coding.framing.codingOf(data, header, this.context)))
          break;
        const duration = coding.samplesOf(header);
        for (; stamps[stamped]?.at <= origin + at; stamped++) {
          this.packetOffset = stamps[stamped].offset;
          // No frame starts in a PES packet that another follows so soon.
          if (!(stamps[stamped + 1]?.at <= origin + at)) timeline.stamp(stamps[stamped], duration, packets);
        }
        const { position, loss } = timeline;
        if (!loss) pushFrame(coding, header, { data, offset: this.packetOffset, position, duration }, packets);
        timeline.advance(duration);
        at += header.size;
        continue;
      }
      const found = this.findFrames(bytes, at, isLast);
      if (found === 'wait') break;
      if (found && found !== coding) other = found;
      if (other) break;
      if (!found && this.isInSync && bytes[at] !== STUFFING) {
        this.isInSync = false;
        timeline.lose('A frame in the transport stream is damaged', this.packetOffset);
        // A stamp for the damaged frame must not be taken for the next one's.
        while (stamps[stamped]?.at <= origin + at) stamped++;
      }
      if (found) this.isInSync = true;
      else at++;
    }
    // A fork must not keep the whole batch alive, but the parts that start in it may share it.
    this.rest = other ? bytes.subarray(at) : new Uint8Array(bytes.subarray(at));
    while (stamps[stamped + 1]?.at <= origin + at) stamped++;
    this.stamps = stamps.slice(stamped);
    return other;
  }

  /** The coding of the frames that start at `at`, if any do. */
  private findFrames(bytes: Uint8Array, at: number, isLast: boolean): FrameCoding | 'wait' | undefined {
    for (const framing of FRAMINGS) {
      const syncs = syncsAt(framing, bytes, at, isLast);
      if (syncs === undefined) return 'wait';
      const header = syncs ? framing.parse(bytes, at) : undefined;
      if (!header) continue;
      if (this.coding && ownHeaderAt(this.coding, bytes, at)) return this.coding;
      return framing.codingOf(bytes.subarray(at, at + header.size), header, this.context);
    }
    return undefined;
  }

  /** After damage, or at the end, no more bytes follow on from those in hand. */
  private endStretch(packets: Packet[]): void {
    const { timeline, offset, rest } = this;
    const damage = this.damage ?? (rest.length > 0 ? 'The transport stream is cut off' : undefined);
    if (damage && this.coding) timeline.lose(damage, offset);
    [this.rest, this.stamps, this.isInSync] = [NO_BYTES, [], false];
    this.done = this.demuxer.walker.done;
    if (this.done) timeline.closeLoss(packets);
  }

  private handOver(coding: FrameCoding): void {
    const { codec, delay } = coding.bitstream;
    const timeline = new TsTimeline(codec.rate, 0 - delay, this.timeline);
    const first: TsReader = Object.assign(this.fork(), { coding, timeline, isInSync: true, isFresh: true });
    this.successor = { codec, language: this.language, packets: () => first.fork() };
    this.done = true;
  }
}
