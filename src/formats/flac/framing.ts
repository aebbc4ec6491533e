import { findFlacSyncCodes } from '../../dsp/search.js';
import { type Parser, PROBE_BYTES } from '../../source/input.js';
import { crc16 } from '../crc.js';
import type { OpenContext } from '../format.js';
import { findSync, type SyncResult } from '../sync.js';
import {
  FLAC_MAX_FRAME_HEADER_SIZE,
  type FlacFormat,
  follows,
  type FlacFrameHeader,
  parseFrameHeader,
} from './frame-header.js';

/** Coded audio passes for a frame header about once in ten million bytes. */
const MAX_FALSE_HEADERS = 16;

/** The bytes, and the codec's help where a container is being read and not merely detected. */
type FrameSearch = Pick<OpenContext, 'input'> & Partial<Pick<OpenContext, 'measure'>>;

/** A frame whose extent is known. */
export interface DelimitedFrame {
  header: FlacFrameHeader;
  data: Uint8Array;
  /** The header straight after it, if that is numbered as its successor. */
  next?: FlacFrameHeader;
}

/** The first header from `from` on that `bytes` holds whole, and where it is. */
function nextHeader(
  bytes: Uint8Array,
  from: number,
  streamInfo?: FlacFormat,
): { at: number; header: FlacFrameHeader } | undefined {
  for (const index of findFlacSyncCodes(bytes.subarray(from))) {
    const header = parseFrameHeader(bytes, from + index, streamInfo);
    if (header) return { at: from + index, header };
  }
  return undefined;
}

/** No encoder writes a frame much larger than its samples stored verbatim. */
function largestFrameSize({ blockSize, channels, bitDepth }: FlacFrameHeader): number {
  return Math.ceil((blockSize * channels * bitDepth) / 4) + 1024;
}

/** Whether the checksum comes to zero before too many headers. It spares a pile of bare headers a decode for each. */
function mayHoldFrame(bytes: Uint8Array, header: FlacFrameHeader, streamInfo?: FlacFormat): boolean {
  let crc = crc16(bytes, 0, header.size);
  for (let at = header.size, headers = 0; at < bytes.length && headers <= MAX_FALSE_HEADERS; at++) {
    if (bytes[at] === 0xff && parseFrameHeader(bytes, at, streamInfo)) headers++;
    crc = crc16(bytes, at, at + 1, crc);
    if (crc === 0) return true;
  }
  return false;
}

/**
 * The frame at `offset`, or undefined if there is no sound one. A frame does not record its size. Nearly always it ends
 * at the next header, which is as good as proven by its number; otherwise only decoding the frame tells.
 */
export function* frameAt(
  { input, measure }: FrameSearch,
  offset: number,
  streamInfo?: FlacFormat,
): Parser<DelimitedFrame | undefined> {
  let bytes = yield* input.read(offset, PROBE_BYTES, FLAC_MAX_FRAME_HEADER_SIZE);
  const header = parseFrameHeader(bytes, 0, streamInfo);
  if (!header) return undefined;
  const largest = largestFrameSize(header);
  for (let from = header.size; ;) {
    const found = nextHeader(bytes, from, streamInfo);
    if (found && follows(header, found.header))
      return { header, data: bytes.subarray(0, found.at), next: found.header };
    if (found || bytes.length >= largest) break;
    const more = yield* input.read(offset, bytes.length + Math.max(PROBE_BYTES, bytes.length >> 1), bytes.length + 1);
    if (more.length === bytes.length) {
      // Zeros after a frame would leave its checksum at zero too.
      if (bytes[bytes.length - 1] !== 0 && crc16(bytes, 0, bytes.length) === 0) return { header, data: bytes };
      break;
    }
    from = Math.max(from, bytes.length - FLAC_MAX_FRAME_HEADER_SIZE);
    bytes = more;
  }
  bytes = yield* input.read(offset, largest);
  const { rate, channels, bitDepth } = header;
  const size = mayHoldFrame(bytes, header, streamInfo) && measure?.({ name: 'flac', rate, channels, bitDepth }, bytes);
  return size ? { header, data: bytes.subarray(0, size) } : undefined;
}

/** The first sound frame between two offsets. */
export function findFrame(
  search: FrameSearch,
  from: number,
  to: number,
  streamInfo?: FlacFormat,
): Parser<SyncResult<DelimitedFrame>> {
  return findSync(search.input, from, to, 0xff, function* (offset, head) {
    return (head[1] & 0xfe) === 0xf8 ? yield* frameAt(search, offset, streamInfo) : undefined;
  });
}
