import { hasText } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext, TrackIndex } from '../format.js';
import { withNote } from '../note.js';
import { bisectionIndex } from '../seek/bisect.js';
import { flacSpeakers } from './blocks.js';
import { isSameFormat } from './frame-header.js';
import { findFrame, frameAt } from './framing.js';
import { type FlacMetadata, readMetadata, seekTablePoint } from './metadata.js';
import { FlacReader, type FlacStream, isExcerpt } from './reader.js';

const MAGIC = 'fLaC';
/** Frames of digital silence hold at most about this many samples a byte. */
const MAX_SAMPLES_PER_BYTE = 6000;
/** The same at the usual block sizes. */
const USUAL_MAX_SAMPLES_PER_BYTE = 500;

const NO_HEADER_NOTE = 'These FLAC frames lack the header that starts a FLAC file, so its beginning may be missing';

/** Native FLAC, also without its metadata, as in a stream joined part-way. */
export const flac: Format = {
  name: 'flac',
  aliases: ['audio/flac', 'audio/x-flac'],
  matches: (head) => hasText(head, 0, MAGIC),
  hasRareMagic: true,
  *syncsAt(input, offset, head, expected) {
    const frame = (head[1] & 0xfe) === 0xf8 ? yield* frameAt({ input }, offset) : undefined;
    return frame !== undefined && (expected || frame.next !== undefined);
  },
  open: openFlac,
};

function* openFlac(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const hasMetadata = hasText(yield* input.read(start, MAGIC.length), 0, MAGIC);
  // A live stream is often joined part-way, and a caller who names the format knows what the bytes are.
  const isHeadless = !hasMetadata && input.seekable && context.isGuess;
  const metadata: FlacMetadata = hasMetadata ? yield* readMetadata(input, start + MAGIC.length) : { end: start };
  const { offset, match: first } = yield* findFrame(context, metadata.end, Infinity, metadata.info);
  const format = first?.header ?? metadata.info;
  if (!format) throw corrupt('The FLAC file has neither STREAMINFO nor a frame', start);
  const { rate, channels, bitDepth } = format;
  if (metadata.info && !isSameFormat(format, metadata.info)) {
    throw corrupt('The FLAC frames and STREAMINFO disagree on the rate, the channels or the bit depth', offset);
  }

  const numbersSamples =
    !first || first.header.isVariable || (first.next && first.next.number > first.header.number + 1);
  const numberUnit = numbersSamples ? 1 : first.header.blockSize;
  const declared = metadata.info?.samples ?? 0;
  // A stream that was cut from a longer one counts from its own first frame; one with a damaged start does not.
  const firstNumber = first?.header.number ?? 0;
  const mostLost = declared || (offset - metadata.end) * USUAL_MAX_SAMPLES_PER_BYTE;
  const origin = offset > metadata.end && firstNumber * numberUnit < mostLost ? 0 : firstNumber;
  const stream: FlacStream = { context, info: { rate, channels, bitDepth, samples: declared }, numberUnit, origin };
  const packets = (): FlacReader => new FlacReader(stream, metadata.end, 0, origin);
  const codec = { name: 'flac', rate, channels, channelLayout: flacSpeakers(channels, metadata.tags), bitDepth };
  return {
    name: 'flac',
    tracks: [
      withNote(
        { codec, packets, index: () => flacIndex(stream, metadata, packets()) },
        isHeadless ? NO_HEADER_NOTE : undefined,
        start,
      ),
    ],
    tags: metadata.tags,
  };
}

function* flacIndex(stream: FlacStream, metadata: FlacMetadata, first: FlacReader): Parser<TrackIndex | undefined> {
  const { context, info, numberUnit, origin } = stream;
  const { input } = context;
  const bytes = input.size - metadata.end;
  if (bytes <= input.scanBudget) return undefined;
  const index = yield* bisectionIndex(input, {
    first,
    *locate(from) {
      const { offset, match } = yield* findFrame(context, from, Infinity, info);
      if (!match || !isSameFormat(match.header, info)) return undefined;
      const { number } = match.header;
      const position = (number - origin) * numberUnit;
      return { offset, position, reader: new FlacReader(stream, offset, position, number) };
    },
    suggest: (position) => seekTablePoint(metadata, position),
  });
  if (!index || index.samples > bytes * MAX_SAMPLES_PER_BYTE) return undefined;
  // Far more bytes than the samples would take uncompressed: the last frames belong to another file.
  if (bytes > (1.1 * index.samples * info.channels * info.bitDepth) / 8) return undefined;
  return info.samples === 0 || index.samples === info.samples || isExcerpt(stream, index.samples) ? index : undefined;
}
