import { NO_BYTES, u16be, u32be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import type { Parser } from '../../source/input.js';
import { AAC_FRAME_LENGTH } from '../aac/config.js';
import type { Track } from '../format.js';
import { afterTimes, childrenOf, findBox } from './boxes.js';
import { codingAt, countConfigSamples, entryOf, type Mp4Coding } from './coding.js';
import { windowOf } from './edits.js';
import type { FragmentContext } from './fragment.js';
import type { SoundEntry } from './pcm-entry.js';
import { Mp4Reader } from './reader.js';
import { blockCodingOf, parseSoundEntries } from './sample-entry.js';
import { parseSampleTable, type SampleTable } from './sample-table.js';
import type { Movie, Mp4Stream } from './stream.js';
import { type Extent, Mp4Timeline } from './timeline.js';
import { stepOver } from './top-level.js';

const TRACK_ENABLED = 1;
const SELF_CONTAINED = 1;
/** Lower values are Macintosh language codes. */
const MIN_ISO_LANGUAGE = 0x400;
/** A track that has not started within this many boxes must not hold up a live stream. */
const MAX_BOXES_BEFORE_AUDIO = 64;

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

  const table = parseSampleTable(stbl, context.start, context.input.limits, blockCodingOf(entries[0]));
  const fragments = defaults && { defaults, trackId: u32be(tkhd, afterTimes(tkhd)), origin: context.start };
  const first = table.count > 0 ? table : fragments && (yield* firstFragment(movie, fragments));
  const entry = entryOf({ entries }, first?.descriptions[0]?.number);
  const configSamples = yield* countConfigSamples(context.input, entry, first);
  const language = languageOf(mdhd);
  const stream: Mp4Stream = { movie, timescale, language, entries, table, fragments, configSamples };
  const coding = yield* codingAt(stream, entry, first, configSamples);

  // What follows may refuse the track, which must not keep the file's other tracks from being read.
  const packets = (): Mp4Reader => {
    checkSelfContained(findBox(minf, 'dinf', 'dref'), entry);
    const extent = extentOf(stream, coding, first, findBox(trak, 'edts', 'elst'));
    const maxPauseSeconds = Math.max(context.input.limits.gapSeconds, DEFAULT_LIMITS.gapSeconds);
    return new Mp4Reader(stream, new Mp4Timeline(coding, extent, maxPauseSeconds));
  };
  const { codec } = coding.bitstream;
  const isDefault = (tkhd[3] & TRACK_ENABLED) !== 0;
  return { codec, language, isDefault, packets, index: () => packets().index() };
}

/** `first` is the first table that has samples. */
function extentOf(stream: Mp4Stream, coding: Mp4Coding, first?: SampleTable, elst?: Uint8Array): Extent {
  const { movie, timescale, table, fragments, configSamples } = stream;
  const { bitstream, scale, firstDuration } = coding;
  const tick = timescale / (movie.timescale || timescale);
  const time = first?.time ?? 0;
  const window = windowOf({
    elst,
    tick,
    duration: fragments ? undefined : table.durations.total,
    opening: fragments && first && { time, duration: first.durations.total, isInMovie: first === table },
    itunSmpb: bitstream.codec.name === 'aac' ? movie.tags.itunsmpb : undefined,
    isDoubled: firstDuration / scale > AAC_FRAME_LENGTH,
  });
  let origin = time;
  for (let sample = 0; sample < configSamples; sample++) origin += first?.durations.runOf(sample).duration || 0;
  // A stream that is joined part-way starts later than its edit, and then there is no delay to drop.
  const skip = window.start > origin ? Math.round((window.start - origin) * scale) : time ? 0 : bitstream.delay;
  return {
    start: 0 - skip,
    stop: Math.round((window.stop - origin) * scale) - skip,
    slack: fragments ? tick * scale : 0,
    trimsLast: !fragments || window.start > 0,
  };
}

function* firstFragment({ context, end }: Movie, fragments: FragmentContext): Parser<SampleTable | undefined> {
  for (let boxes = 0, offset = end; boxes < MAX_BOXES_BEFORE_AUDIO; boxes++) {
    const { next, isEnd, table } = yield* stepOver(context, offset, fragments);
    if (table || isEnd) return table;
    offset = next;
  }
  return undefined;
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
