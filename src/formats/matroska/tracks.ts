import { concatBytes, NO_BYTES } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { holdsConfiguration } from '../bitstream.js';
import { type OpenContext, type PacketReader, shallowCopy, type Track } from '../format.js';
import { withNote } from '../note.js';
import { type AudioEntry, type Carriage, carriageOf, codecLabel } from './codecs.js';
import type { Master } from './ebml.js';
import { Id } from './ids.js';
import { MatroskaReader } from './reader.js';
import type { BlockFinder } from './survey.js';
import type { Walker } from './walker.js';

const COMPRESSIONS = ['zlib', 'bzip2', 'LZO'];
const HEADER_STRIPPING = 3;
/** Muxers strip a few bytes. Many would turn a small file into a vast one. */
const MAX_STRIPPED_BYTES = 64;
const SCOPE_FRAMES = 1;
const SCOPE_CODEC_PRIVATE = 2;

/** The track of an audio TrackEntry. One that we cannot decode gets a codec name that says why. */
export function* openTrack(entry: Master, blocks: BlockFinder, tickNanoseconds: number): Parser<Track> {
  const { context } = blocks.clusters;
  const number = entry.integer(Id.TrackNumber) ?? 0;
  const codecId = entry.text(Id.CodecID);
  const audio = entry.child(Id.Audio);
  const { obstacle, scope, stripped } = contentEncoding(entry);
  const strippedHeader = scope & SCOPE_FRAMES ? stripped : NO_BYTES;
  const codecPrivate = concatBytes([scope & SCOPE_CODEC_PRIVATE ? stripped : NO_BYTES, entry.bytes(Id.CodecPrivate)]);
  const isAudio = (frame: Uint8Array): boolean => !holdsConfiguration(frame, codecPrivate);
  const described: AudioEntry = {
    codecId,
    codecPrivate,
    rate: Math.round(audio.float(Id.SamplingFrequency) ?? 8000),
    channels: audio.integer(Id.Channels) ?? 1,
    bits: audio.integer(Id.BitDepth) ?? 0,
    *firstFrame() {
      const frame = yield* blocks.firstFrame(number, isAudio);
      return frame && concatBytes([strippedHeader, frame]);
    },
  };
  const language = entry.text(Id.LanguageBCP47) || entry.text(Id.Language);
  const flags = {
    language: language && language !== 'und' ? language : undefined,
    isDefault: entry.integer(Id.FlagDefault) !== 0,
  };

  const carriage = obstacle ? `${codecLabel(codecId)} with ${obstacle}` : yield* carriageOrLabel(described, context);
  if (typeof carriage === 'string') {
    const codec = { name: carriage, rate: described.rate, channels: described.channels };
    return { ...flags, codec, packets: () => skippingReader(blocks.walker(number)) };
  }
  const { codec, delay } = carriage.bitstream;
  // For Vorbis, CodecDelay is the nominal length of the first packet, which gives no samples to drop.
  const delayNanoseconds = codec.name === 'vorbis' ? 0 : (entry.integer(Id.CodecDelay) ?? 0);
  const codecDelay = Math.round((delayNanoseconds * codec.rate) / 1e9);
  // AAC's own delay is only a guess from the encoder's name.
  const trimmed = codec.name === 'aac' ? codecDelay || delay : delay || codecDelay;
  const coding = { ...carriage, delay: trimmed, tickNanoseconds, strippedHeader, isAudio, language: flags.language };
  const track = {
    ...flags,
    codec,
    packets: () => new MatroskaReader(blocks.walker(number), coding, context),
  };
  return withNote(track, carriage.bitstream.note, context.start);
}

/** A variant that we lack must not keep the other tracks from being read. */
function* carriageOrLabel(entry: AudioEntry, context: OpenContext): Parser<Carriage | string> {
  try {
    return (yield* carriageOf(entry, context)) ?? codecLabel(entry.codecId);
  } catch (error) {
    if (!(error instanceof AudioError) || error.code !== 'UNSUPPORTED') throw error;
    return `${entry.codecId} (${error.problem.split(' is not supported')[0]})`;
  }
}

/** What was done to a track's data: the bytes that were stripped and from where, or an `obstacle` to undoing it. */
function contentEncoding(entry: Master): { obstacle?: string; scope: number; stripped: Uint8Array } {
  const none = { scope: 0, stripped: NO_BYTES };
  const [encoding, another] = entry.child(Id.ContentEncodings).children(Id.ContentEncoding);
  if (!encoding) return none;
  if (encoding.integer(Id.ContentEncodingType) || another?.integer(Id.ContentEncodingType)) {
    return { ...none, obstacle: 'encryption (DRM)' };
  }
  const compression = encoding.child(Id.ContentCompression);
  const algorithm = compression.integer(Id.ContentCompAlgo) ?? 0;
  const stripped = compression.bytes(Id.ContentCompSettings);
  if (another || algorithm !== HEADER_STRIPPING || stripped.length > MAX_STRIPPED_BYTES) {
    return { ...none, obstacle: `${COMPRESSIONS[algorithm] ?? 'unusual'} compression` };
  }
  return { scope: encoding.integer(Id.ContentEncodingScope) ?? SCOPE_FRAMES, stripped };
}

/** For a track whose packets we cannot place: it gives none, and finds where the container ends. */
function skippingReader(walker: Walker): PacketReader {
  return {
    get offset() {
      return walker.offset;
    },
    *read() {
      if (walker.done) return undefined;
      yield* walker.read();
      return [];
    },
    fork: () => skippingReader(shallowCopy(walker)),
  };
}
