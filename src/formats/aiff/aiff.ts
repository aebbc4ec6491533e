import { ascii, hasText, NO_BYTES, u32be, utf8 } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { MAX_CHANNEL_LAYOUT_BYTES, parseChannelLayout } from '../caf/channel-layout.js';
import type { Container, Format, OpenContext, Tags, Track } from '../format.js';
import { withNote } from '../note.js';
import { blockTrack } from '../pcm/block-track.js';
import { type Chunk, CHUNK_HEADER_SIZE, chunkAfter, endFinder, isUnsetSize } from '../pcm/chunks.js';
import { readId3v2 } from '../tags/id3.js';
import { addTag, MAX_TAG_BYTES } from '../tags/tags.js';
import { AIFC_COMMON_SIZE, type Common, parseCommon } from './common-chunk.js';

const FORM_HEADER_SIZE = 12;
/** The SSND chunk starts with the offset of the audio and the size of the blocks that it is aligned to. */
const SOUND_HEADER_SIZE = 8;
const TEXT_CHUNKS: Record<string, string | undefined> = {
  NAME: 'title',
  AUTH: 'artist',
  ANNO: 'comment',
  '(c) ': 'copyright',
};

/** AIFF and AIFF-C. */
export const aiff: Format = {
  name: 'aiff',
  aliases: ['aif', 'aifc', 'audio/aiff', 'audio/x-aiff', 'audio/x-aifc'],
  matches: (head) => hasText(head, 0, 'FORM') && ['AIFF', 'AIFC'].includes(ascii(head, 8, 4)),
  hasRareMagic: true,
  open: openAiff,
};

function* openAiff(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const header = yield* input.read(start, FORM_HEADER_SIZE);
  const declaredEnd = start + CHUNK_HEADER_SIZE + u32be(header, 4);
  const tags: Tags = {};
  let common: Common | undefined;
  let sound: Chunk | undefined;
  let layout: Uint8Array = NO_BYTES;

  function* readMetadata({ id, start, size }: Chunk): Parser<void> {
    const name = TEXT_CHUNKS[id];
    if (name && size <= MAX_TAG_BYTES) addTag(tags, name, utf8(yield* input.read(start, size)).split('\0')[0]);
    else if (id.toLowerCase() === 'id3 ') yield* readId3v2(input, start, tags);
    else if (id === 'CHAN') layout = (yield* input.read(start, Math.min(size, MAX_CHANNEL_LAYOUT_BYTES))).slice();
  }

  for (let chunk: Chunk = { id: 'FORM', start: start + FORM_HEADER_SIZE, size: 0 }; !common || !sound;) {
    const offset = chunk.start + chunk.size;
    // A file with no samples needs no SSND chunk.
    if (common?.frames === 0 && offset === declaredEnd) {
      return { name: 'aiff', tracks: [blockTrack(input, { ...common.coding, start: offset, stop: offset })], tags };
    }
    const next = yield* chunkAfter(input, chunk, true);
    if (!next)
      throw corrupt(`The AIFF file has no ${common ? 'SSND' : 'COMM'} chunk: it is cut off or damaged`, offset);
    chunk = next;
    if (chunk.id === 'COMM') {
      const body = yield* input.readWhole(chunk.start, Math.min(chunk.size, AIFC_COMMON_SIZE), 'the COMM chunk');
      common ??= parseCommon(body, hasText(header, 8, 'AIFC'));
    } else if (chunk.id === 'SSND') sound ??= chunk;
    else yield* readMetadata(chunk);
  }
  const track = yield* soundTrack(context, common, sound, declaredEnd, readMetadata);
  track.codec.channelLayout = parseChannelLayout(layout, track.codec.channels);
  return { name: 'aiff', tracks: [track], tags };
}

/** Like ffmpeg and libsndfile, this goes by the size of the SSND chunk where the count in COMM disagrees with it. */
function* soundTrack(
  context: OpenContext,
  { coding, frames }: Common,
  sound: Chunk,
  declaredEnd: number,
  readMetadata: (chunk: Chunk) => Parser<void>,
): Parser<Track> {
  const { input } = context;
  const header = yield* input.readWhole(sound.start, SOUND_HEADER_SIZE, 'the SSND chunk');
  const start = sound.start + SOUND_HEADER_SIZE + u32be(header, 0);
  const chunkEnd = sound.start + sound.size;
  const endsWithInput = input.seekable && Math.abs(input.size - declaredEnd) <= 1;
  const isUnset = sound.size < SOUND_HEADER_SIZE || (isUnsetSize(sound.size) && !endsWithInput);
  if ((!isUnset && start > chunkEnd) || (yield* input.endsAt(start - 1))) {
    throw corrupt('The AIFF SSND chunk puts its audio beyond its own end', sound.start);
  }
  if (isUnset) return blockTrack(input, { ...coding, start, stop: Infinity });

  // With no audio declared, whatever follows is audio, however quiet.
  const audio = start === chunkEnd ? { start, size: 0 } : sound;
  const findEnd = endFinder(context, audio, declaredEnd, true, readMetadata);
  // Tags usually follow the audio.
  if (input.seekable) yield* findEnd();

  const { blockBytes } = coding.codec;
  const excess = chunkEnd - start - frames * blockBytes;
  // Some writers count the byte that pads the chunk, and block alignment pads further.
  const isPadding = frames > 0 && excess >= 0 && excess < Math.max(2, u32be(header, 4));
  const track = blockTrack(input, { ...coding, start, stop: isPadding ? chunkEnd - excess : chunkEnd, findEnd });
  const held = Math.floor((chunkEnd - start) / blockBytes);
  if (isPadding || frames === 0 || frames === held) return track;
  return withNote(track, `The AIFF header declares ${frames} samples, but its SSND chunk holds ${held}`, sound.start);
}
