import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import { HEAD_BYTES, lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy } from '../format.js';
import { skipTags } from '../tags/skip.js';
import { mappingOf } from './mappings.js';
import { findPage, type Page, pageAt, parsePage, type PartialPacket, unpackPage } from './page.js';
import { Placer } from './placer.js';

/** One audio stream of one link of a chain. */
export interface OggStream {
  context: OpenContext;
  bitstream: Bitstream;
  serial: number;
  /** The serial numbers of all the link's streams. */
  siblings: ReadonlySet<number>;
  /** The page on which the headers end, and how many packets end on it up to and with them. */
  lastHeaderPage: { offset: number; packets: number };
  /** In a link of many streams: where its own pages stand, and where the last page of any ends. */
  ownPages?(): Parser<{ offsets: readonly number[]; end: number }>;
}

/** Whether a page after a link's headers starts another link. Some writers flag later pages as first too. */
export function startsLink(page: Page, siblings: ReadonlySet<number>): boolean {
  return page.isFirst && (!siblings.has(page.serial) || mappingOf(page.body) !== undefined);
}

/** Walks the pages of one stream, and finds out which are missing. */
export class OggReader implements PacketReader {
  placer: Placer;
  /** Whether the stream's last page has been read. */
  ended = false;
  private sequence?: number;
  private unfinished?: PartialPacket;
  /** How many of `ownPages` have been taken. */
  private listed = 0;
  private done = false;

  constructor(
    private readonly stream: OggStream,
    public offset = stream.lastHeaderPage.offset,
    trustsGranules = false,
  ) {
    this.placer = new Placer(stream.bitstream, stream.context.input.limits, trustsGranules);
  }

  fork(): OggReader {
    return Object.assign(shallowCopy(this), { placer: this.placer.fork() });
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const packets: Packet[] = [];
    const { context, ownPages } = this.stream;
    if (ownPages) {
      const { offsets, end } = yield* ownPages();
      this.offset = offsets[this.listed++] ?? end;
      if (this.offset < end) yield* this.readPage(packets);
      else this.finish(end, (yield* context.input.endsAt(end)) || !!(yield* pageAt(context.input, end)), packets);
      return packets;
    }
    const start = this.offset;
    const bytes = yield* context.input.read(start, BATCH_BYTES, 1);
    for (let page; !this.done && typeof (page = parsePage(bytes, this.offset - start)) === 'object';) {
      this.take(page, packets);
    }
    if (this.offset === start && !this.done) yield* this.readPage(packets);
    return packets;
  }

  /** Takes the next page, or deals with whatever stands in its place. False once the link has ended. */
  *readPage(packets: Packet[]): Parser<boolean> {
    if (this.done) return false;
    const { placer } = this;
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
    if (!match) this.finish(from, offset === from, packets);
    // The next sequence number shows whether the skipped bytes were this stream's.
    else if (offset > from) placer.loss ??= this.lossAt(from, 'An Ogg page is damaged');
    this.offset = offset;
    return !this.done;
  }

  private lossAt(offset: number, damage: string): Placer['loss'] {
    return { damage, offset, position: this.placer.position ?? 0 };
  }

  /** Android and ffmpeg's segment muxer mark no last page, so a stream that stops after a whole packet is complete. */
  private finish(offset: number, isAfterPage: boolean, packets: Packet[]): void {
    const isCut = !isAfterPage || this.unfinished;
    const loss = isCut ? this.lossAt(offset, 'The file is cut off before the last Ogg page') : this.placer.loss;
    if (loss && !this.ended) packets.push(lostPacket(loss.damage, loss.offset, loss.position));
    this.done = true;
  }

  private take(page: Page, packets: Packet[]): void {
    const { serial, siblings, lastHeaderPage } = this.stream;
    const isHeaderPage = this.offset === lastHeaderPage.offset;
    if (!isHeaderPage && (startsLink(page, siblings) || (this.ended && !siblings.has(page.serial)))) {
      return this.finish(this.offset, true, packets);
    }
    if (page.serial === serial) {
      this.checkSequence(page);
      const { packets: payloads, unfinished } = unpackPage(page, this.unfinished);
      this.unfinished = unfinished;
      checkLimit(this.stream.context.input.limits, 'bufferBytes', unfinished?.size ?? 0, 'The size of an Ogg packet');
      const headers = isHeaderPage ? lastHeaderPage.packets - Number(page.isContinued) : 0;
      this.placer.place(page, headers > 0 ? payloads.slice(headers) : payloads, this.offset, packets);
      this.ended = page.isLast;
    }
    this.offset += page.size;
  }

  private checkSequence({ sequence }: Page): void {
    const { placer } = this;
    const isNext = this.sequence === undefined || sequence === this.sequence;
    this.sequence = (sequence + 1) >>> 0;
    if (isNext) {
      if (placer.position !== undefined || placer.origin === undefined) placer.loss = undefined;
      return;
    }
    // A radio server sends the headers and then the live pages, which loses nothing.
    if (placer.origin !== undefined) placer.loss ??= this.lossAt(this.offset, 'Ogg pages are missing');
    else if (placer.loss) placer.origin = this.stream.bitstream.delay;
    this.unfinished = undefined;
    placer.loseCount();
  }
}
