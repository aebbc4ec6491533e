import type { Parser } from '../../source/input.js';
import type { TrackIndex } from '../format.js';
import { ownHeaderAt } from '../frames/framing.js';
import { FrameReader, type FrameStream } from '../frames/reader.js';
import { meanFrameSize, MPEG_HEADER_SIZE, type MpegHeader } from './header.js';

type MpegStream = FrameStream<MpegHeader>;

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
  const reader = new FrameReader(stream);
  const index = yield* reader.index();
  if (reader.holes.length !== 1 || stream.gapless.frames === 0) return index;
  // With one hole in a file that is otherwise whole, the declared count says exactly how many frames it held.
  const [[offset, estimate]] = reader.holes;
  const frames = estimate + stream.gapless.frames - reader.frame;
  const isWhole = stream.gapless.bytes > 0 && stream.start + stream.gapless.bytes <= index.end;
  if (!isWhole || frames === estimate || frames < 0 || frames > 10 * (estimate + 1)) return index;
  stream.knownHole = [offset, frames];
  return yield* new FrameReader(stream).index();
}

/** Seeks by arithmetic, if the Info frame promises a constant bitrate and the end of the file bears that out. */
function* constantBitrateIndex(stream: MpegStream): Parser<TrackIndex | undefined> {
  const { frames, skip, isConstantBitrate } = stream.gapless;
  const tail = isConstantBitrate && frames > TAIL_FRAMES ? yield* readerAt(stream, frames - TAIL_FRAMES) : undefined;
  if (!tail) return undefined;
  const { samples, end, losses } = yield* tail.index();
  if (tail.frame !== frames) return undefined;
  return {
    samples,
    end,
    losses,
    gridOrigin: 0 - skip,
    *seek(position) {
      // Step back out of any damage.
      for (
        let frame = Math.floor((position + skip) / stream.coding.model.samples), step = 1;
        frame > 0;
        frame -= step *= 2
      ) {
        const reader = yield* readerAt(stream, frame);
        if (reader) return reader;
      }
      return new FrameReader(stream);
    },
  };
}

function* readerAt(stream: MpegStream, frame: number): Parser<FrameReader | undefined> {
  const { context, coding, start } = stream;
  const first = coding.model;
  const from = start + Math.round(frame * meanFrameSize(first)) - OFFSET_SLACK;
  const bytes = yield* context.input.read(from, first.size + 1 + 2 * OFFSET_SLACK + MPEG_HEADER_SIZE);
  for (let at = 0; at <= 2 * OFFSET_SLACK; at++) {
    const header = ownHeaderAt(coding, bytes, at);
    if (header?.bitrate === first.bitrate && ownHeaderAt(coding, bytes, at + header.size)) {
      return new FrameReader(stream, from + at, frame);
    }
  }
  return undefined;
}
