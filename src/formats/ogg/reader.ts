import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import {
  HEAD_BYTES,
  lostPacket,
  notePacket,
  type OpenContext,
  type Packet,
  type PacketReader,
  shallowCopy,
} from '../format.js';
import { skipTags } from '../tags/skip.js';
import { findPage, type Page, pageAt, parsePage, type PartialPacket, unpackPage } from './page.js';

/** One audio stream of one link of a chain. */
export interface OggStream {
  context: OpenContext;
  bitstream: Bitstream;
  serial: number;
  /** The serial numbers of all the link's streams. */
  siblings: ReadonlySet<number>;
  /** The page on which the headers end, and how many packets end on it up to and with them. */
  lastHeaderPage: { offset: number; packets: number };
}

/** The longest block of any codec that pads its end. An end further back than this is an error in the file. */
const MAX_PADDING = 8192;

/**
 * Places packets by counting their samples. Granule positions only anchor the count (at the start, after a seek or a
 * loss) and trim the end, because remuxed files have granule positions that are rounded or jittery.
 */
export class OggReader implements PacketReader {
  /** The granule position of sample 0, once the first audio page has been read. */
  origin?: number;
  /** Where the next packet lies; undefined while a granule position has yet to say. */
  position?: number;
  /** How far the last granule position was from the count. */
  drift = 0;
  /** Whether the stream's last page has been read. */
  ended = false;
  private sequence?: number;
  private unfinished?: PartialPacket;
  private blockSize = 0;
  private loss?: { damage: string; offset: number; position: number };
  private done = false;

  constructor(
    private readonly stream: OggStream,
    public offset = stream.lastHeaderPage.offset,
    /** Whether seeks rely on granule positions, so that any drift must be reported. */
    private readonly trustsGranules = false,
  ) {}

  fork(): OggReader {
    return shallowCopy(this);
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const packets: Packet[] = [];
    const start = this.offset;
    const bytes = yield* this.stream.context.input.read(start, BATCH_BYTES, 1);
    for (let page; !this.done && typeof (page = parsePage(bytes, this.offset - start)) === 'object';) {
      this.take(page, packets);
    }
    if (this.offset === start) yield* this.readPage(packets);
    return packets;
  }

  /** Takes the next page, or deals with whatever stands in its place. False once the link has ended. */
  *readPage(packets: Packet[]): Parser<boolean> {
    if (this.done) return false;
    const { input, startsContainer } = this.stream.context;
    const page = yield* pageAt(input, this.offset);
    if (page) {
      this.take(page, packets);
      return !this.done;
    }
    const from = yield* skipTags(input, this.offset);
    const head = yield* input.read(from, HEAD_BYTES);
    const isOtherFormat = startsContainer(head) && head[0] !== 'O'.charCodeAt(0);
    const { offset, match } =
      this.ended || isOtherFormat ? { offset: from, match: undefined } : yield* findPage(input, from);
    // The next sequence number shows whether the skipped bytes were this stream's.
    if (offset > from) this.loss ??= { damage: 'An Ogg page is damaged', offset: from, position: this.position ?? 0 };
    if (!match && !this.ended) {
      const damage =
        head.length === 0 && !this.unfinished
          ? "The Ogg stream has no end mark: it is cut off between two pages, or is a piece from ffmpeg's segment muxer"
          : 'The file is cut off before the last Ogg page';
      packets.push(lostPacket(damage, from, this.position ?? 0));
    }
    this.offset = offset;
    this.done = !match;
    return !this.done;
  }

  private take(page: Page, packets: Packet[]): void {
    const { serial, siblings } = this.stream;
    if (page.isFirst || (this.ended && !siblings.has(page.serial))) {
      if (this.loss && !this.ended) packets.push(lostPacket(this.loss.damage, this.loss.offset, this.loss.position));
      this.done = true;
      return;
    }
    if (page.serial === serial) {
      this.checkSequence(page);
      this.takePackets(page, packets);
      this.ended = page.isLast;
    }
    this.offset += page.size;
  }

  private checkSequence({ sequence }: Page): void {
    const isNext = this.sequence === undefined || sequence === this.sequence;
    this.sequence = (sequence + 1) >>> 0;
    if (isNext) {
      if (this.position !== undefined || this.origin === undefined) this.loss = undefined;
      return;
    }
    // A radio server sends the headers and then the live pages, which loses nothing.
    if (this.origin !== undefined) {
      this.loss ??= { damage: 'Ogg pages are missing', offset: this.offset, position: this.position ?? 0 };
    } else if (this.loss) {
      this.origin = this.stream.bitstream.delay;
    }
    this.position = this.unfinished = undefined;
    this.blockSize = this.drift = 0;
  }

  private takePackets(page: Page, packets: Packet[]): void {
    const { bitstream, lastHeaderPage, context } = this.stream;
    const isHeaderPage = this.offset === lastHeaderPage.offset;
    const { packets: payloads, unfinished } = unpackPage(page, this.unfinished);
    this.unfinished = unfinished;
    checkLimit(context.input.limits, 'bufferBytes', unfinished?.size ?? 0, 'The size of an Ogg packet');

    const placed: Packet[] = [];
    let total = 0;
    for (const data of isHeaderPage ? payloads.slice(lastHeaderPage.packets - Number(page.isContinued)) : payloads) {
      const blockSize = bitstream.blockSize(data);
      if (blockSize === undefined) continue;
      const duration = bitstream.duration(blockSize, this.blockSize);
      placed.push({ data, offset: this.offset, position: total, duration });
      this.blockSize = blockSize;
      total += duration;
    }
    if (placed.length === 0) return;

    const start = this.position ?? this.anchor(page, total, packets);
    const stated = page.granule === undefined ? undefined : page.granule - (this.origin ?? 0);
    // The padding is what the last granule position falls short by, counting from the one before it.
    const end = page.isLast && stated !== undefined ? stated - this.drift : Infinity;
    const last = end > start - MAX_PADDING ? end : Infinity;
    for (const packet of placed) {
      packet.position += start;
      packet.duration = Math.max(0, Math.min(packet.duration, last - packet.position));
      packets.push(packet);
    }
    this.position = start + total;
    if (stated !== undefined && !page.isLast) this.noteDrift(stated - this.position, packets);
  }

  /** Where a page's packets start, from its granule position. */
  private anchor({ granule = 0, isLast }: Page, total: number, packets: Packet[]): number {
    const { delay } = this.stream.bitstream;
    // Starting above zero means that the stream was joined late. Below zero, the first samples are to be dropped,
    // unless this is also the last page, where it is the last samples.
    this.origin ??= Math.max(0, granule - total) + delay;
    let start = (isLast ? Math.max(0, granule - total) : granule - total) - this.origin;
    if (this.loss) {
      const { damage, offset, position } = this.loss;
      start = Math.max(start, position);
      packets.push(lostPacket(damage, offset, position, start - position));
      this.loss = undefined;
    }
    return start;
  }

  private noteDrift(drift: number, packets: Packet[]): void {
    const step = Math.abs(drift - this.drift);
    this.drift = drift;
    if (step > (this.trustsGranules ? 0 : this.stream.bitstream.codec.rate / 2)) {
      const damage = `An Ogg granule position is ${step} samples away from the audio, so later samples may be misplaced`;
      packets.push(notePacket(damage, this.offset, this.position ?? 0));
    }
  }
}
