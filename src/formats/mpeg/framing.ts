import { u32be } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import { type Framing, frameRunAt } from '../frame-run.js';
import { isSameStream, MPEG_HEADER_SIZE, MPEG_MAX_FRAME_SIZE, type MpegHeader, parseMpegHeader } from './header.js';

const MIN_FREE_FORMAT_SIZE = 48;
const FREE_FORMAT_FRAMES = 5;
/** A stream has few distinct headers, and an hour of it has 140,000 frames. */
const MAX_CACHED_HEADERS = 256;

/** `freeSize` is as for `parseMpegHeader`. */
export function mpegFraming(freeSize = 0): Framing<MpegHeader> {
  const known = new Map<number, MpegHeader>();
  return {
    headerSize: MPEG_HEADER_SIZE,
    parse(bytes, at) {
      if (at + MPEG_HEADER_SIZE > bytes.length) return undefined;
      const word = u32be(bytes, at) | 0;
      let header = known.get(word);
      if (!header && (header = parseMpegHeader(word, freeSize)) && known.size < MAX_CACHED_HEADERS)
        known.set(word, header);
      return header?.size ? header : undefined;
    },
    isSameStream,
  };
}

/** A free-format header gives no size, so look for the step at which such headers go on repeating. 0 if there is none. */
export function* freeFormatSize(input: Input, offset: number, first: MpegHeader): Parser<number> {
  // Quiet PCM is full of what would pass for free-format Layer I.
  if (first.layer === 1) return 0;
  const bytes = yield* input.read(offset, MPEG_MAX_FRAME_SIZE + MPEG_HEADER_SIZE);
  const padding = (first.word >> 9) & 1;
  for (
    let at = bytes.indexOf(0xff, MIN_FREE_FORMAT_SIZE);
    at >= 0 && at < MPEG_MAX_FRAME_SIZE;
    at = bytes.indexOf(0xff, at + 1)
  ) {
    const repeats = parseMpegHeader(u32be(bytes, at))?.size === 0;
    if (repeats && (yield* frameRunAt(input, mpegFraming(at - padding), offset, FREE_FORMAT_FRAMES, 2)))
      return at - padding;
  }
  return 0;
}
