import type { Parser } from '../../source/input.js';
import type { TrackIndex } from '../format.js';
import { scan } from '../seek/scan.js';
import { isSameStream, meanFrameSize, MPEG_HEADER_SIZE } from './header.js';
import { MpegReader, type MpegStream } from './reader.js';

/** Encoders differ by a byte or two in when they add a padding slot. */
const OFFSET_SLACK = 2;
/** Enough frames to hold the most padding that a LAME header can declare. */
const TAIL_FRAMES = 10;

export function* mpegIndex(stream: MpegStream): Parser<TrackIndex> {
  const { input } = stream.context;
  return (
    (input.size > input.scanBudget ? yield* constantBitrateIndex(stream) : undefined) ?? (yield* scanFrames(stream))
  );
}

function* scanFrames(stream: MpegStream): Parser<TrackIndex> {
  const reader = new MpegReader(stream);
  const index = yield* scan(stream.context.input, reader);
  if (reader.holes.length !== 1 || stream.gapless.frames === 0) return index;
  // With one hole in a file that is otherwise whole, the declared count says exactly how many frames it held.
  const [[offset, estimate]] = reader.holes;
  const frames = estimate + stream.gapless.frames - reader.frame;
  const isWhole = stream.gapless.bytes > 0 && stream.start + stream.gapless.bytes <= index.end;
  if (!isWhole || frames === estimate || frames < 0 || frames > 10 * (estimate + 1)) return index;
  stream.knownHoles.set(offset, frames);
  return yield* scan(stream.context.input, new MpegReader(stream));
}

/** Seeks by arithmetic, if the Info frame promises a constant bitrate and the end of the file bears that out. */
function* constantBitrateIndex(stream: MpegStream): Parser<TrackIndex | undefined> {
  const { frames, skip, isConstantBitrate } = stream.gapless;
  const tail = isConstantBitrate && frames > TAIL_FRAMES ? yield* readerAt(stream, frames - TAIL_FRAMES) : undefined;
  if (!tail) return undefined;
  const { samples, end, losses } = yield* scan(stream.context.input, tail);
  if (tail.frame !== frames) return undefined;
  return {
    samples,
    end,
    losses,
    gridOrigin: 0 - skip,
    *seek(position) {
      // Step back out of any damage.
      for (let frame = Math.floor((position + skip) / stream.first.samples), step = 1; frame > 0; frame -= step *= 2) {
        const reader = yield* readerAt(stream, frame);
        if (reader) return reader;
      }
      return new MpegReader(stream);
    },
  };
}

function* readerAt(stream: MpegStream, frame: number): Parser<MpegReader | undefined> {
  const { context, framing, first, start } = stream;
  const from = start + Math.round(frame * meanFrameSize(first)) - OFFSET_SLACK;
  const bytes = yield* context.input.read(from, first.size + 1 + 2 * OFFSET_SLACK + MPEG_HEADER_SIZE);
  for (let at = 0; at <= 2 * OFFSET_SLACK; at++) {
    const header = framing.parse(bytes, at);
    const next = header?.bitrate === first.bitrate ? framing.parse(bytes, at + header.size) : undefined;
    if (header && next && isSameStream(first, header) && isSameStream(first, next)) {
      return new MpegReader(stream, from + at, frame);
    }
  }
  return undefined;
}
