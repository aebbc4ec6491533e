import { corrupt, unsupported } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { Parser } from '../../source/input.js';
import type { OpenContext } from '../format.js';
import { type Mapping, mappingOf } from './mappings.js';
import { findPage, type Page, pageAt, type PartialPacket, unpackPage } from './page.js';
import type { OggStream } from './reader.js';

/** The headers of one audio stream. */
export interface StreamHeaders {
  serial: number;
  mapping: Mapping;
  headers: Uint8Array[];
  lastHeaderPage: OggStream['lastHeaderPage'];
}

/** What stands before the audio of one link of a chain. */
export interface LinkHeaders {
  streams: StreamHeaders[];
  /** The serial numbers of all its streams, audio or not. */
  siblings: Set<number>;
  /** Where the last page that was looked at ends. */
  end: number;
}

/** An audio stream whose headers are being gathered. */
interface Opening extends Omit<StreamHeaders, 'lastHeaderPage'>, Partial<Pick<StreamHeaders, 'lastHeaderPage'>> {
  /** The sequence number that its next page should have. */
  sequence: number;
  unfinished?: PartialPacket;
}

const DAMAGED = 'An Ogg header page is damaged or cut off';

/** The first pages of all streams come before any other page, and all headers before any audio. */
export function* readLinkHeaders({ input, start }: OpenContext): Parser<LinkHeaders> {
  const siblings = new Set<number>();
  const streams = new Map<number, Opening>();
  let otherCodec: string | undefined;
  let junkAt: number | undefined;
  let end = start;
  for (let incomplete = 0, isNew = true; isNew || incomplete > 0;) {
    const { offset, match: page } =
      end === start ? { offset: start, match: yield* pageAt(input, start) } : yield* findPage(input, end);
    if (!page) throw corrupt(DAMAGED, end);
    if (offset > end) junkAt ??= end;
    const { serial, sequence } = page;
    isNew = page.isFirst && !siblings.has(serial);
    if (isNew) {
      checkLimit(input.limits, 'tracks', siblings.add(serial).size, 'The number of Ogg streams');
      const mapping = mappingOf(page.body);
      if (typeof mapping === 'string') otherCodec = mapping;
      if (typeof mapping === 'object') streams.set(serial, { serial, mapping, headers: [], sequence });
      if (typeof mapping === 'object') incomplete++;
    }
    const stream = streams.get(serial);
    // Sequence numbers show whether the bytes between two pages were junk or one of the pages.
    const isShort = stream ? !stream.lastHeaderPage && sequence !== stream.sequence : !siblings.has(serial);
    if (junkAt !== undefined && isShort) throw corrupt(DAMAGED, junkAt);
    if (stream && !stream.lastHeaderPage) {
      if (gather(stream, page, offset)) incomplete--;
      checkLimit(input.limits, 'bufferBytes', stream.unfinished?.size ?? 0, 'The size of an Ogg header');
    }
    end = offset + page.size;
  }
  if (siblings.size === 0) throw corrupt('The Ogg stream starts after its headers, which decoding needs', start);
  if (otherCodec && streams.size === 0) throw unsupported(otherCodec);
  const isComplete = (stream: Opening): stream is Opening & StreamHeaders => stream.lastHeaderPage !== undefined;
  return { streams: [...streams.values()].filter(isComplete), siblings, end };
}

/** Takes a stream's headers from one of its pages, and says whether it has them all. */
function gather(stream: Opening, page: Page, offset: number): boolean {
  const { mapping, headers } = stream;
  const { packets, unfinished } = unpackPage(page, stream.unfinished);
  const wanted = packets.slice(0, mapping.headerCount - headers.length);
  const found = wanted.filter((packet) => !mapping.isAudio?.(packet));
  headers.push(...found);
  stream.unfinished = unfinished;
  stream.sequence = page.sequence + 1;
  if (headers.length < mapping.headerCount && found.length === wanted.length) return false;
  stream.lastHeaderPage = { offset, packets: found.length };
  return true;
}
