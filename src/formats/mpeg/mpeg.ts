import { u32be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import type { Format, OpenContext, Track } from '../format.js';
import { crossInterruption, frameRunAt } from '../frames/frame-run.js';
import type { SyncFraming } from '../frames/framing.js';
import { FrameReader, type FrameStream, NO_GAPLESS } from '../frames/reader.js';
import { hasValidChecksum } from './checksum.js';
import { freeFormatFraming, freeFormatSize, headerBitstream, mpegCoding, mpegFraming } from './framing.js';
import { isInfoFrame, parseInfoFrame, withItunesGapless } from './gapless.js';
import { meanFrameSize, MPEG_HEADER_SIZE, type MpegHeader, parseMpegHeader } from './header.js';
import { mpegIndex } from './seek.js';

const FRAMES_WHERE_EXPECTED = 4;
const FRAMES_AMID_JUNK = 6;
/** Quiet PCM is full of 0xFFFF, which is how a Layer I header starts. */
const LAYER1_FRAMES_AMID_JUNK = 24;

/** MPEG-1, 2 and 2.5 audio, Layers I to III. */
export const mpeg: Format = {
  name: 'mp3',
  aliases: ['mp2', 'mp1', 'mpa', 'mpga', 'mpeg', 'audio/mpeg', 'audio/mp3', 'audio/mpeg3', 'audio/x-mpeg', 'audio/mpa'],
  *syncsAt(input, offset, head, expected) {
    const header = parseMpegHeader(u32be(head, 0));
    if (!header) return false;
    if (header.size === 0) return expected && (yield* freeFormatSize(input, offset, header)) > 0;
    if (expected && parseInfoFrame(yield* input.read(offset, header.size), header)) return true;
    const frames = expected ? FRAMES_WHERE_EXPECTED : header.layer === 1 ? LAYER1_FRAMES_AMID_JUNK : FRAMES_AMID_JUNK;
    return (yield* frameRunAt(input, mpegFraming, offset, frames, expected ? 1 : frames - 2)) !== undefined;
  },
  *open(context) {
    return { name: 'mp3', tracks: [yield* mpegTrack(context, context.start, Infinity)] };
  },
};

/** The MPEG frames that another container holds from `start` to `stop`. */
export function* embeddedMpegTrack(context: OpenContext, start: number, stop: number): Parser<Track> {
  const { offset, header } = yield* crossInterruption(context, mpegFraming, start, stop);
  if (!header) throw corrupt('The header announces MPEG audio, but no MPEG frames follow', start);
  return yield* mpegTrack(context, offset, stop);
}

/** For containers that store one frame a packet, from the first of them. */
export function mpegBitstream(frame: Uint8Array): Bitstream {
  const header = parseMpegHeader(u32be(frame, 0));
  if (!header) throw corrupt('The first packet is not an MPEG audio frame');
  if (header.size === 0) throw unsupported('Free-format MPEG audio inside a container');
  return headerBitstream(header);
}

function* mpegTrack(context: OpenContext, offset: number, stop: number): Parser<Track> {
  const { input } = context;
  const head = yield* input.read(offset, MPEG_HEADER_SIZE);
  const unsized = parseMpegHeader(u32be(head, 0));
  // Encoders and mpg123 choose different allocation tables for it, and the result is noise.
  if (unsized?.size === 0 && unsized.layer === 2) throw unsupported('Free-format MPEG Layer II', offset);
  const freeSize = unsized?.size === 0 ? yield* freeFormatSize(input, offset, unsized) : undefined;
  const framing = freeSize ? freeFormatFraming(freeSize) : mpegFraming;
  let first = framing.parse(head, 0);
  if (!first) throw corrupt('No MPEG frame stands where one should', offset);
  const info = parseInfoFrame(yield* input.read(offset, first.size), first);
  const start = info ? offset + first.size : offset;
  // An Info frame may differ from the audio in bitrate and channel mode.
  if (info) first = (yield* frameRunAt(input, framing, start, 2, 1)) ?? first;
  const trustsChecksums = !first.hasCrc || (yield* anyChecksumHolds(input, framing, start));
  // An Info frame starts another file, with its own delay and padding.
  const coding = { ...mpegCoding(framing, first, trustsChecksums), startsOther: isInfoFrame };
  const gapless = withItunesGapless(info ?? NO_GAPLESS, context.tags.itunsmpb, first);
  const stream: FrameStream<MpegHeader> = { context, coding, start, stop, gapless, meanSize: meanFrameSize(first) };
  return {
    codec: { ...coding.bitstream.codec, blockBytes: freeSize },
    packets: () => new FrameReader(stream),
    index: () => mpegIndex(stream),
  };
}

function* anyChecksumHolds(input: Input, framing: SyncFraming<MpegHeader>, offset: number): Parser<boolean> {
  for (let frame = 0; frame < FRAMES_WHERE_EXPECTED; frame++) {
    const header = framing.parse(yield* input.read(offset, MPEG_HEADER_SIZE), 0);
    if (!header) break;
    if (header.hasCrc && hasValidChecksum(yield* input.read(offset, header.size), header)) return true;
    offset += header.size;
  }
  return false;
}
