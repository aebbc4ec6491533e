import { hasText, u24be, u32be } from '../../common/bytes.js';
import { type Gapless, NO_GAPLESS } from '../frames/reader.js';
import { parseItunSmpb } from '../tags/itunsmpb.js';
import { MPEG_HEADER_SIZE, type MpegHeader } from './header.js';

/** Layer III's filter banks delay the audio by this much, beyond the delay that the encoder records. */
const DECODER_DELAY = 529;
const VBRI_OFFSET = 36;
const XING_HAS_FRAMES = 1;
const XING_HAS_BYTES = 2;
const XING_HAS_TOC = 4;
const XING_HAS_QUALITY = 8;
const LAME_DELAY_OFFSET = 21;
const [LETTER_I, LETTER_V, LETTER_X] = [0x49, 0x56, 0x58];

function trimming(delay: number, padding: number): Pick<Gapless, 'skip' | 'trim'> {
  return { skip: delay + DECODER_DELAY, trim: Math.max(0, padding - DECODER_DELAY) };
}

/** Where a Xing or Info tag would stand. Most encoders do not move it to make room for a checksum. */
function tagOffset(bytes: Uint8Array, start: number, header: MpegHeader): number {
  const at = start + MPEG_HEADER_SIZE + header.sideInfoSize;
  return header.hasCrc && bytes[at] === 0 ? at + 2 : at;
}

/** Whether the frame at `start` is a Xing, Info or VBRI frame. Every frame is asked, so two bytes rule most out. */
export function isInfoFrame(bytes: Uint8Array, start: number, header: MpegHeader): boolean {
  const letter = bytes[tagOffset(bytes, start, header)];
  const mayBe = bytes[start + VBRI_OFFSET] === LETTER_V || letter === LETTER_X || letter === LETTER_I;
  return mayBe && parseInfoFrame(bytes.subarray(start, start + header.size), header) !== undefined;
}

/** Parses a Xing, Info or VBRI frame, which holds no audio. Undefined for an ordinary frame. */
export function parseInfoFrame(frame: Uint8Array, header: MpegHeader): Gapless | undefined {
  if (header.layer !== 3) return undefined;
  const audioBytes = (withInfoFrame: number): number => Math.max(0, withInfoFrame - header.size);
  if (hasText(frame, VBRI_OFFSET, 'VBRI\0\x01')) {
    return { ...NO_GAPLESS, bytes: audioBytes(u32be(frame, VBRI_OFFSET + 10)), frames: u32be(frame, VBRI_OFFSET + 14) };
  }
  let at = tagOffset(frame, 0, header);
  const isConstantBitrate = hasText(frame, at, 'Info\0\0');
  if (!isConstantBitrate && !hasText(frame, at, 'Xing\0\0')) return undefined;

  const flags = u32be(frame, at + 4);
  at += 8;
  const field = (flag: number, size: number): number => (flags & flag ? u32be(frame, (at += size) - size) : 0);
  const frames = field(XING_HAS_FRAMES, 4);
  const bytes = audioBytes(field(XING_HAS_BYTES, 4));
  field(XING_HAS_TOC, 100);
  field(XING_HAS_QUALITY, 4);
  const hasLameExtension = at + LAME_DELAY_OFFSET + 3 <= frame.length && frame[at] !== 0;
  const delays = u24be(frame, at + LAME_DELAY_OFFSET);
  return {
    ...NO_GAPLESS,
    frames,
    bytes,
    isConstantBitrate,
    ...(hasLameExtension && trimming(delays >> 12, delays & 0xfff)),
  };
}

/** Fills in what iTunes records in a comment, unless the stream has a LAME header or the comment does not fit it. */
export function withItunesGapless(gapless: Gapless, comment: string | undefined, header: MpegHeader): Gapless {
  const recorded = parseItunSmpb(comment);
  if (!recorded || gapless.skip > 0 || header.layer !== 3) return gapless;
  const frames = (recorded.delay + recorded.samples + recorded.padding) / header.samples;
  if (!Number.isInteger(frames) || (gapless.frames > 0 && gapless.frames !== frames)) return gapless;
  return { ...gapless, frames, ...trimming(recorded.delay, recorded.padding) };
}
