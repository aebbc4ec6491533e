import { u32be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext, Track } from '../format.js';
import { withNote } from '../note.js';
import { MAX_TRACKS_WALKED } from '../survey.js';
import { failsChecksum, type Master } from './ebml.js';
import { Id } from './ids.js';
import { readSegmentHeader } from './segment.js';
import { BlockFinder } from './survey.js';
import { parseTags } from './tags.js';
import { openTrack } from './tracks.js';
import type { Clusters } from './walker.js';

const VIDEO_TRACK = 1;
const AUDIO_TRACK = 2;
const DEFAULT_TICK_NANOSECONDS = 1e6;

/** Matroska and WebM, also beside video and as browsers record it. */
export const matroska: Format = {
  name: 'matroska',
  aliases: [
    ...['webm', 'weba', 'mkv', 'mka', 'opus', 'vorbis', 'flac', 'aac', 'alac'],
    ...['audio/webm', 'video/webm', 'audio/matroska', 'video/matroska', 'audio/x-matroska', 'video/x-matroska'],
  ],
  matches: (head) => u32be(head, 0) === Id.EBML,
  hasRareMagic: true,
  open: openMatroska,
};

const numbersOf = (entries: Master[]): Set<number> =>
  new Set(entries.map((entry) => entry.integer(Id.TrackNumber) ?? 0));

function* openMatroska(context: OpenContext): Parser<Container> {
  const { docType, metadata, start, end } = yield* readSegmentHeader(context);
  const [info, trackList] = [metadata.get(Id.Info), metadata.get(Id.Tracks)];
  if (!trackList) throw corrupt('The Matroska file has no Tracks before its audio: it is cut off or damaged', start);
  const entries: Master[] = [];
  for (const entry of trackList.children(Id.TrackEntry)) {
    checkLimit(context.input.limits, 'tracks', entries.push(entry), 'The number of Matroska tracks');
  }
  const clusters: Clusters = {
    context,
    start,
    end,
    trackNumbers: numbersOf(entries),
    checksCrc: entries.every((entry) => entry.integer(Id.TrackType) !== VIDEO_TRACK),
  };
  const tick = info?.integer(Id.TimestampScale) || DEFAULT_TICK_NANOSECONDS;
  const isDoubtful = failsChecksum(trackList.body);
  const note = 'The Matroska track list fails its checksum, so the format of the audio may be wrong';

  const audio = entries.filter((entry) => entry.integer(Id.TrackType) === AUDIO_TRACK);
  const audioNumbers = numbersOf(audio);
  if (audio.length > MAX_TRACKS_WALKED && audioNumbers.size < audio.length) {
    throw corrupt('Several Matroska tracks have the same number', context.start);
  }
  const blocks = new BlockFinder(clusters, audioNumbers);
  const tracks: Track[] = [];
  for (const entry of audio) {
    const track = yield* openTrack(entry, blocks, tick);
    tracks.push(isDoubtful ? withNote(track, note, context.start) : track);
  }
  return { name: docType, tracks, tags: parseTags(info, metadata.get(Id.Tags)) };
}
