import { u32be } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import { frameRunAt } from '../frames/frame-run.js';
import type { FrameCoding, SyncFraming } from '../frames/framing.js';
import { hasValidChecksum } from './checksum.js';
import { isSameStream, MPEG_HEADER_SIZE, MPEG_MAX_FRAME_SIZE, type MpegHeader, parseMpegHeader } from './header.js';

const MIN_FREE_FORMAT_SIZE = 48;
const FREE_FORMAT_FRAMES = 5;
/** A stream has few distinct headers, and an hour of it has 140,000 frames. */
const MAX_CACHED_HEADERS = 256;

/** The framing of a stream whose frames all have the unpadded size `freeSize`, unless their headers give one. */
export function freeFormatFraming(freeSize: number): SyncFraming<MpegHeader> {
  const known = new Map<number, MpegHeader>();
  const framing: SyncFraming<MpegHeader> = {
    label: 'MPEG',
    syncByte: 0xff,
    headerSize: MPEG_HEADER_SIZE,
    parse(bytes, at) {
      if (at + MPEG_HEADER_SIZE > bytes.length) return undefined;
      const word = u32be(bytes, at) | 0;
      let header = known.get(word);
      if (!header && (header = parseMpegHeader(word, freeSize))) {
        if (known.size === MAX_CACHED_HEADERS) known.clear();
        known.set(word, header);
      }
      return header?.size ? header : undefined;
    },
    isSameStream,
    codingOf: (frame, header) => mpegCoding(framing, header, header.hasCrc && hasValidChecksum(frame, header)),
  };
  return framing;
}

export const mpegFraming = /* @__PURE__ */ freeFormatFraming(0);

const samplesOf = ({ samples }: MpegHeader): number => samples;

const checkFrame = (frame: Uint8Array, header: MpegHeader): string | undefined =>
  header.hasCrc && !hasValidChecksum(frame, header) ? 'An MPEG frame fails its checksum' : undefined;

/** The coding of frames like `model`. Some old encoders get every checksum wrong, so they are checked only on request. */
export function mpegCoding(
  framing: SyncFraming<MpegHeader>,
  model: MpegHeader,
  checksFrames: boolean,
): FrameCoding<MpegHeader> {
  return {
    framing,
    model,
    bitstream: headerBitstream(model),
    samplesOf,
    unpack: checksFrames ? checkFrame : undefined,
  };
}

export function headerBitstream({ layer, rate, channels, samples }: MpegHeader): Bitstream {
  return { codec: { name: `mp${layer}`, rate, channels }, delay: 0, blockSize: () => samples, duration: () => samples };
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
    if (repeats && (yield* frameRunAt(input, freeFormatFraming(at - padding), offset, FREE_FORMAT_FRAMES, 2)))
      return at - padding;
  }
  return 0;
}
