import { NO_BYTES, u16be, u32be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { AAC_FRAME_LENGTH } from '../aac/config.js';
import { GRID_STEP, type OpenContext, type Tags, type Track, type TrackIndex } from '../format.js';
import { withNote } from '../note.js';
import { scan } from '../seek/scan.js';
import { afterTimes, childrenOf, findBox } from './boxes.js';
import { windowOf } from './edits.js';
import type { FragmentContext, FragmentDefaults } from './fragment.js';
import type { SoundEntry } from './pcm-entry.js';
import { Mp4Reader, type Mp4Stream } from './reader.js';
import { bitstreamOf, blockCodingOf, parseSoundEntries, signatureOf } from './sample-entry.js';
import { offsetOf, parseSampleTable, type SampleTable } from './sample-table.js';
import { stepOver } from './top-level.js';

const TRACK_ENABLED = 1;
const SELF_CONTAINED = 1;
/** Lower values are Macintosh language codes. */
const MIN_ISO_LANGUAGE = 0x400;
/** A track that has not started within this many boxes must not hold up a live stream. */
const MAX_BOXES_BEFORE_AUDIO = 64;

/** What the tracks of a movie box share. */
export interface Movie {
  context: OpenContext;
  timescale: number;
  /** Where the movie box ends. */
  end: number;
  tags: Tags;
  /** Present if the file has fragments. */
  defaults?: FragmentDefaults;
}

/** The track in the content of a `trak` box whose media is sound. */
export function* openTrack(movie: Movie, trak: Uint8Array): Parser<Track> {
  const { context, defaults } = movie;
  const [tkhd, mdhd, minf] = [findBox(trak, 'tkhd'), findBox(trak, 'mdia', 'mdhd'), findBox(trak, 'mdia', 'minf')];
  const [stbl, stsd] = [findBox(minf, 'stbl'), findBox(minf, 'stbl', 'stsd')];
  const timescale = mdhd ? u32be(mdhd, afterTimes(mdhd)) : 0;
  const entries = stsd ? parseSoundEntries(stsd, timescale) : [];
  if (!tkhd || !mdhd || !stbl || timescale === 0 || entries.length === 0) {
    throw corrupt('An MP4 audio track lacks a header, a time scale or a sound description');
  }

  const blocks = blockCodingOf(entries[0]);
  const table = parseSampleTable(stbl, context.start, context.input.limits, blocks);
  const fragments = defaults && { defaults, trackId: u32be(tkhd, afterTimes(tkhd)), origin: context.start };
  const first = table.count > 0 ? table : fragments && (yield* firstFragment(movie, fragments));
  const entry = entries[(first?.descriptions[0] ?? 1) - 1] ?? entries[0];
  const firstPacket = first && (yield* readFirstPacket(context, first));
  const bitstream = bitstreamOf(entry, firstPacket, context);
  const { codec } = bitstream;

  // What follows may refuse the track, which must not keep the file's other tracks from being read.
  const openStream = (): Mp4Stream => {
    checkSelfContained(findBox(minf, 'dinf', 'dref'), entry);
    const scale = codec.rate / timescale;
    const firstDuration =
      bitstream.blockSize(firstPacket ?? NO_BYTES) ?? Math.round((first?.durations.usual || 0) * scale);
    const window = windowOf({
      elst: findBox(trak, 'edts', 'elst'),
      tick: timescale / (movie.timescale || timescale),
      duration: fragments ? undefined : table.durations.total,
      itunSmpb: codec.name === 'aac' ? movie.tags.itunsmpb : undefined,
      isDoubled: firstDuration / scale > AAC_FRAME_LENGTH,
    });
    // A stream that is joined part-way starts later than its edit, and then there is no delay to drop.
    const start = window.start - (first?.time ?? 0);
    const skip = start > 0 ? Math.round(start * scale) : first?.time ? 0 : bitstream.delay;
    return {
      context,
      bitstream,
      blockSamples: blocks?.blockSamples ?? 1,
      table,
      fragments,
      moovEnd: movie.end,
      scale,
      firstDuration,
      skip,
      trimsLast: !blocks && (!fragments || window.start > 0),
      stop: Math.round(window.stop * scale) - skip,
      checkDescriptions: ({ descriptions }) => descriptions.forEach((number) => checkSame(entry, entries[number - 1])),
    };
  };
  const track: Track = {
    codec,
    language: languageOf(mdhd),
    isDefault: (tkhd[3] & TRACK_ENABLED) !== 0,
    packets: () => new Mp4Reader(openStream()),
    index: () => indexOf(openStream()),
  };
  return withNote(track, bitstream.note, context.start);
}

function* firstFragment({ context, end }: Movie, fragments: FragmentContext): Parser<SampleTable | undefined> {
  for (let boxes = 0, offset = end; boxes < MAX_BOXES_BEFORE_AUDIO; boxes++) {
    const { next, isEnd, table } = yield* stepOver(context, offset, fragments);
    if (table || isEnd) return table;
    offset = next;
  }
  return undefined;
}

function* readFirstPacket({ input }: OpenContext, table: SampleTable): Parser<Uint8Array | undefined> {
  const [offset, size] = [offsetOf(table, 0), table.sizeOf(0)];
  const packet = offset + size <= input.size ? yield* input.read(offset, size) : undefined;
  return size > 0 && packet?.length === size ? packet : undefined;
}

/** A scan that passes over all but the last packet of each table, wherever their durations are known. */
function* indexOf(stream: Mp4Stream): Parser<TrackIndex> {
  const reader = new Mp4Reader(stream);
  reader.target = Infinity;
  const index = yield* scan(stream.context.input, reader);
  return {
    ...index,
    silence: reader.silence,
    // The packets that were passed over are spaced like the first.
    gridOrigin: stream.firstDuration % GRID_STEP === 0 ? index.gridOrigin : undefined,
    *seek(position) {
      return Object.assign(yield* index.seek(position), { target: position });
    },
  };
}

function checkSame(entry: SoundEntry, other: SoundEntry = entry): void {
  if (other === entry || signatureOf(other) === signatureOf(entry)) return;
  const [from, to] = [entry, other].map(
    ({ type, rate, channels }) => `'${type}' at ${rate} Hz with ${channels} channel(s)`,
  );
  throw unsupported(`An MP4 track whose configuration changes part-way, from ${from} to ${to},`);
}

function checkSelfContained(dref: Uint8Array | undefined, entry: SoundEntry): void {
  const reference = [...childrenOf(dref?.subarray(8) ?? NO_BYTES)][u16be(entry.fields, 6) - 1]?.[1];
  if (reference && reference.length > 4 && !(reference[3] & SELF_CONTAINED)) {
    throw unsupported('A reference movie, whose audio is in another file,');
  }
}

/** Three letters of five bits each. */
function languageOf(mdhd: Uint8Array): string | undefined {
  const code = u16be(mdhd, mdhd[0] === 1 ? 32 : 20);
  const language = String.fromCharCode(...[10, 5, 0].map((shift) => 0x60 + ((code >> shift) & 31)));
  return code >= MIN_ISO_LANGUAGE && /^[a-z]{3}$/.test(language) && language !== 'und' ? language : undefined;
}
