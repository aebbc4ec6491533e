import { ascii, hasText, u24be, u32be, utf8 } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import type { Tags } from '../format.js';
import { addTag, MAX_TAG_BYTES } from './tags.js';

const HEADER_SIZE = 10;
const UNSYNCHRONISED_OR_EXTENDED = 0xc0;
const HAS_FOOTER = 0x10;

/** Frame names of versions 2.3 and 2.4, then of 2.2. */
const TAG_NAMES = new Map(
  Object.entries({
    title: 'TIT2 TT2',
    artist: 'TPE1 TP1',
    album: 'TALB TAL',
    date: 'TDRC TYER TYE',
    genre: 'TCON TCO',
    tracknumber: 'TRCK TRK',
    encoder: 'TSSE TSS',
    comment: 'COMM COM TXXX TXX',
  }).flatMap(([name, frames]) => frames.split(' ').map((frame) => [frame, name])),
);

/** Seven bits a byte, so that a size never looks like an MPEG sync word. */
function syncSafe(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 21) | (bytes[at + 1] << 14) | (bytes[at + 2] << 7) | bytes[at + 3];
}

/** The whole size of the ID3v2 tag that has this header, or 0 if it is not one. */
export function id3v2Size(header: Uint8Array): number {
  if (header.length < HEADER_SIZE || !hasText(header, 0, 'ID3') || header[3] > 4 || u32be(header, 6) & 0x80808080)
    return 0;
  return HEADER_SIZE + syncSafe(header, 6) + (header[5] & HAS_FOOTER ? HEADER_SIZE : 0);
}

/** Adds the common text frames of the ID3v2 tag at `offset`, if there is one, to `tags`. Pictures are not read. */
export function* readId3v2(input: Input, offset: number, tags: Tags): Parser<void> {
  const header = yield* input.read(offset, HEADER_SIZE);
  if (header[5] & UNSYNCHRONISED_OR_EXTENDED) return;
  const end = offset + id3v2Size(header);
  const version = header[3];
  const [nameSize, frameHeaderSize] = version === 2 ? [3, 6] : [4, 10];
  for (let at = offset + HEADER_SIZE; at + frameHeaderSize <= end;) {
    const frame = yield* input.read(at, frameHeaderSize);
    if (!frame[0]) return;
    const size = version === 2 ? u24be(frame, 3) : version === 3 ? u32be(frame, 4) : syncSafe(frame, 4);
    const id = ascii(frame, 0, nameSize);
    const name = TAG_NAMES.get(id);
    const isEncoded = version > 2 && frame[9] !== 0;
    at += frameHeaderSize;
    if (name && !isEncoded && size <= Math.min(MAX_TAG_BYTES, end - at)) {
      const body = yield* input.read(at, size);
      // Comments carry a language code. They and user frames are named by their first string.
      const [first, second = ''] = decodeText(body[0], body.subarray(id.startsWith('COM') ? 4 : 1)).split('\0');
      if (name === 'comment') addTag(tags, first || name, second);
      else addTag(tags, name, first);
    }
    at += size;
  }
}

function decodeText(encoding: number, bytes: Uint8Array): string {
  if (encoding === 0) return ascii(bytes);
  if (encoding === 3) return utf8(bytes);
  let lowByte = encoding === 2 ? 1 : 0;
  let text = '';
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    const unit = bytes[at + lowByte] | (bytes[at + 1 - lowByte] << 8);
    if (unit === 0xfffe) lowByte = 1 - lowByte;
    else if (unit !== 0xfeff) text += String.fromCharCode(unit);
  }
  return text;
}
