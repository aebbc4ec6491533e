import { ascii, hasText, u24be, u32be, utf8 } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import type { Tags } from '../format.js';
import { resynchronised, TagBody } from './id3-body.js';
import { addTag, MAX_TAG_BYTES } from './tags.js';

const HEADER_SIZE = 10;
const UNSYNCHRONISED = 0x80;
const HAS_EXTENDED_HEADER = 0x40;
const HAS_FOOTER = 0x10;

/** The second flag byte of a frame, by version. `encoded` is compression or encryption. */
const FRAME_FLAGS: Record<number, Record<string, number | undefined> | undefined> = {
  3: { encoded: 0xc0, grouped: 0x20 },
  4: { encoded: 0x0c, grouped: 0x40, unsynchronised: 0x02, hasLength: 0x01 },
};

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
  const [version, , tagFlags] = header.subarray(3);
  const end = offset + id3v2Size(header);
  // In version 2.2 the flag means a compression that was never defined.
  if (end === offset || (version === 2 && tagFlags & HAS_EXTENDED_HEADER)) return;
  const isUnsynchronised = (tagFlags & UNSYNCHRONISED) !== 0;
  // Before version 2.4, unsynchronisation covers the frames' headers too, and sizes do not count the zeros that it adds.
  const body = new TagBody(input, offset + HEADER_SIZE, end, isUnsynchronised && version < 4);
  if (tagFlags & HAS_EXTENDED_HEADER) yield* skipExtendedHeader(body, version);

  const [nameSize, frameHeaderSize] = version === 2 ? [3, 6] : [4, 10];
  const meaning = FRAME_FLAGS[version];
  for (let frame; (frame = yield* body.take(frameHeaderSize)).length === frameHeaderSize && frame[0];) {
    const size = version === 2 ? u24be(frame, 3) : version === 3 ? u32be(frame, 4) : yield* frameSize(frame, body);
    const id = ascii(frame, 0, nameSize);
    const has = (flag = 0): boolean => (frame[9] & flag) !== 0;
    if (!TAG_NAMES.has(id) || has(meaning?.encoded) || size > MAX_TAG_BYTES) {
      yield* body.skip(size);
      continue;
    }
    const stored = yield* body.take(size);
    if (stored.length < size) return;
    const data = version === 4 && (isUnsynchronised || has(meaning?.unsynchronised)) ? resynchronised(stored) : stored;
    addFrame(tags, id, data.subarray((has(meaning?.grouped) ? 1 : 0) + (has(meaning?.hasLength) ? 4 : 0)));
  }
}

function* skipExtendedHeader(body: TagBody, version: number): Parser<void> {
  // Some writers set the flag and write no such header.
  if (yield* body.hasFrameAfter(0)) return;
  const size = yield* body.take(4);
  yield* body.skip(version === 3 ? u32be(size, 0) : syncSafe(size, 0) - size.length);
}

/** A size of version 2.4, which iTunes has written as a plain integer. */
function* frameSize(frame: Uint8Array, body: TagBody): Parser<number> {
  const [proper, plain] = [syncSafe(frame, 4), u32be(frame, 4)];
  if (plain === proper || plain & 0x80808080) return plain;
  return !(yield* body.hasFrameAfter(proper)) && (yield* body.hasFrameAfter(plain)) ? plain : proper;
}

function addFrame(tags: Tags, id: string, data: Uint8Array): void {
  const name = TAG_NAMES.get(id) ?? id;
  // Comments carry a language code. They and user frames are named by their first string.
  const [first, second = ''] = decodeText(data[0], data.subarray(id.startsWith('COM') ? 4 : 1)).split('\0');
  if (name === 'comment') addTag(tags, first || name, second);
  else addTag(tags, name, first);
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
