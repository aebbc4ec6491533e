import { concatBytes, hasText, u32le } from '../../common/bytes.js';
import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import { crc32 } from '../crc.js';
import { findSync, type SyncResult } from '../sync.js';

export const OGG_CAPTURE_PATTERN = 'OggS\0';
const HEADER_SIZE = 27;
const CHECKSUM_OFFSET = 22;
const FULL_SEGMENT = 255;
const NO_GRANULE = -1;
/** An excerpt that ffmpeg copies can start a page or two below zero. */
const LOWEST_GRANULE = -(2 ** 20);
const BLANK_CHECKSUM = new Uint8Array(4);

/** A page (RFC 3533) whose checksum holds. */
export interface Page {
  size: number;
  serial: number;
  sequence: number;
  /** Where the last packet that ends on this page ends in time; undefined if none does. */
  granule?: number;
  isContinued: boolean;
  isFirst: boolean;
  isLast: boolean;
  lacing: Uint8Array;
  body: Uint8Array;
}

/** The page at `at`; or how many bytes from there it takes to tell more; or undefined if there is no sound page. */
export function parsePage(bytes: Uint8Array, at: number): Page | number | undefined {
  const available = bytes.length - at;
  if (available < HEADER_SIZE) return HEADER_SIZE;
  if (!hasText(bytes, at, OGG_CAPTURE_PATTERN)) return undefined;
  const bodyStart = HEADER_SIZE + bytes[at + 26];
  if (available < bodyStart) return bodyStart;
  let size = bodyStart;
  for (let i = HEADER_SIZE; i < bodyStart; i++) size += bytes[at + i];
  if (available < size) return size;

  const headerCrc = crc32(BLANK_CHECKSUM, 0, 4, crc32(bytes, at, at + CHECKSUM_OFFSET));
  if (crc32(bytes, at + CHECKSUM_OFFSET + 4, at + size, headerCrc) !== u32le(bytes, at + CHECKSUM_OFFSET))
    return undefined;
  const granule = (u32le(bytes, at + 10) | 0) * 2 ** 32 + u32le(bytes, at + 6);
  const flags = bytes[at + 5];
  return {
    size,
    serial: u32le(bytes, at + 14),
    sequence: u32le(bytes, at + 18),
    granule: granule === NO_GRANULE || granule < LOWEST_GRANULE ? undefined : granule,
    isContinued: (flags & 1) !== 0,
    isFirst: (flags & 2) !== 0,
    isLast: (flags & 4) !== 0,
    lacing: bytes.subarray(at + HEADER_SIZE, at + bodyStart),
    body: bytes.subarray(at + bodyStart, at + size),
  };
}

/** The page at `offset`, if there is a whole and sound one. */
export function* pageAt(input: Input, offset: number): Parser<Page | undefined> {
  for (let needed = HEADER_SIZE; ;) {
    const bytes = yield* input.read(offset, PROBE_BYTES, needed);
    if (bytes.length < needed) return undefined;
    const page = parsePage(bytes, 0);
    if (typeof page !== 'number') return page;
    needed = page;
  }
}

/** The first sound page from `from` on. */
export function findPage(input: Input, from: number): Parser<SyncResult<Page>> {
  return findSync(input, from, Infinity, OGG_CAPTURE_PATTERN.charCodeAt(0), function* (offset, head) {
    return hasText(head, 0, 'OggS') ? yield* pageAt(input, offset) : undefined;
  });
}

/** The start of a packet that goes on in a later page: a chain, so that adding a piece neither copies nor modifies. */
export interface PartialPacket {
  piece: Uint8Array;
  before?: PartialPacket;
  size: number;
}

function join(last: PartialPacket): Uint8Array {
  const pieces = [];
  for (let link: PartialPacket | undefined = last; link; link = link.before) pieces.push(link.piece);
  return pieces.length === 1 ? last.piece : concatBytes(pieces.reverse());
}

/** The packets that end on a page, given what the page before left unfinished. A packet without its start is dropped. */
export function unpackPage(
  page: Page,
  unfinished?: PartialPacket,
): { packets: Uint8Array[]; unfinished?: PartialPacket } {
  const { lacing, body, isContinued } = page;
  if (lacing.length === 0) return { packets: [], unfinished };
  const packets: Uint8Array[] = [];
  let before = isContinued ? unfinished : undefined;
  let isOrphan = isContinued && !unfinished;
  let start = 0;
  let end = 0;
  for (const segment of lacing) {
    end += segment;
    if (segment === FULL_SEGMENT) continue;
    const piece = body.subarray(start, end);
    if (!isOrphan) packets.push(before ? join({ piece, before, size: 0 }) : piece);
    before = undefined;
    isOrphan = false;
    start = end;
  }
  if (start === end || isOrphan) return { packets };
  // A copy, so that a seek point does not keep a whole batch of input alive.
  return { packets, unfinished: { piece: body.slice(start), before, size: (before?.size ?? 0) + end - start } };
}
