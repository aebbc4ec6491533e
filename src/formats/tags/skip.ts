import { ascii, hasText, leadingZeros, u32le } from '../../common/bytes.js';
import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import { id3v2Size } from './id3.js';

export const ID3V1_SIZE = 128;
const ID3V1_EXTENSION_SIZE = 227;
const APE_HEADER_SIZE = 32;
const APE_HAS_HEADER = 0x80;
const APE_IS_HEADER = 0x20;
const LYRICS3_MAX_SIZE = 65536;

/** The size of the ID3, APE or Lyrics3 tag that starts at `offset`, or 0. */
export function* tagSizeAt(input: Input, offset: number): Parser<number> {
  const magic = ascii(yield* input.read(offset, 3));
  if (magic === 'ID3') return id3v2Size(yield* input.read(offset, 10));
  if (magic === 'TAG') {
    const bytes = yield* input.read(offset, ID3V1_EXTENSION_SIZE + 3);
    return hasText(bytes, 0, 'TAG+') && hasText(bytes, ID3V1_EXTENSION_SIZE, 'TAG') ? ID3V1_EXTENSION_SIZE : ID3V1_SIZE;
  }
  if (magic === 'APE') {
    const header = yield* input.read(offset, APE_HEADER_SIZE);
    if (!hasText(header, 0, 'APETAGEX')) return 0;
    return APE_HEADER_SIZE + (header[23] & APE_IS_HEADER ? u32le(header, 12) : 0);
  }
  return magic === 'LYR' ? yield* lyricsSize(input, offset) : 0;
}

/** Only its end marker gives a Lyrics3 tag's size. The search widens, so that it costs what the tag is long. */
function* lyricsSize(input: Input, offset: number): Parser<number> {
  for (let length = 64; length <= LYRICS3_MAX_SIZE; length *= 4) {
    const text = ascii(yield* input.read(offset, length));
    if (!text.startsWith('LYRICSBEGIN')) break;
    const match = /LYRICS(200|END)/.exec(text);
    if (match) return match.index + match[0].length;
  }
  return 0;
}

/** The first offset from `offset` on that is not in a tag. */
export function* skipTags(input: Input, offset: number): Parser<number> {
  for (let size; (size = yield* tagSizeAt(input, offset)) > 0;) offset += size;
  return offset;
}

/** The first offset from `offset` on that holds no zero. */
export function* skipZeros(input: Input, offset: number): Parser<number> {
  for (;;) {
    const bytes = yield* input.read(offset, PROBE_BYTES, 1);
    const zeros = leadingZeros(bytes);
    if (zeros === 0) return offset;
    offset += zeros;
  }
}

/** Whether the bytes from `from` to `to` are no audio: zeros, or the items of an APE tag that has only a footer. */
export function* isPadding(input: Input, from: number, to: number): Parser<boolean> {
  if ((yield* skipZeros(input, from)) >= to) return true;
  return (yield* trailingTagsStart(input, from, to)) <= from;
}

/** Where the ID3v1 and APE tags that end at `end` begin, looking no further back than `floor`. */
export function* trailingTagsStart(input: Input, floor: number, end: number): Parser<number> {
  if (end - ID3V1_SIZE >= floor && hasText(yield* input.read(end - ID3V1_SIZE, 3), 0, 'TAG')) end -= ID3V1_SIZE;
  if (end - APE_HEADER_SIZE < floor) return end;
  const footer = yield* input.read(end - APE_HEADER_SIZE, APE_HEADER_SIZE);
  if (!hasText(footer, 0, 'APETAGEX')) return end;
  return Math.max(floor, end - u32le(footer, 12) - (footer[23] & APE_HAS_HEADER ? APE_HEADER_SIZE : 0));
}
