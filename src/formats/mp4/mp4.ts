import { ascii, hasText, u32be } from '../../common/bytes.js';
import { AudioError, corrupt, unsupported } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { Parser } from '../../source/input.js';
import type { Format, OpenContext, Track } from '../format.js';
import { checkInterleaving } from '../interleaving.js';
import { afterTimes, type Box, boxAt, boxesIn, descend, holding, readBody } from './boxes.js';
import { parseFragmentDefaults } from './fragment.js';
import type { Movie } from './stream.js';
import { readTags } from './tags.js';
import { openTrack } from './track.js';

/** Old QuickTime files and bare segments have no `ftyp` box. */
const FIRST_BOXES = ['ftyp', 'styp', 'moov', 'moof', 'mdat'];
/** These are also words, so they count only after a small size. */
const FIRST_SMALL_BOXES = ['wide', 'free', 'skip', 'pnot', 'sidx'];
const IMAGE_BRANDS = /^(hei[cx]|mif1|avif)/;
/** The sound description's `wave` box is the deepest that is read: parsing follows fixed paths, and never recurses. */
const DEEPEST_BOX = 9;

/** The ISO base media file format, and QuickTime, from which it comes. */
export const mp4: Format = {
  name: 'mp4',
  aliases: [
    ...['m4a', 'm4b', 'm4r', 'm4v', 'm4s', 'mov', '3gp', '3g2', 'f4a', 'aac', 'alac'],
    ...['audio/mp4', 'audio/m4a', 'audio/x-m4a', 'audio/x-m4b', 'audio/aac', 'audio/3gpp', 'audio/3gpp2'],
    ...['video/mp4', 'video/x-m4v', 'video/quicktime', 'video/3gpp', 'video/3gpp2', 'application/mp4'],
  ],
  matches(head) {
    const type = ascii(head, 4, 4);
    return FIRST_BOXES.includes(type) || (head[0] === 0 && FIRST_SMALL_BOXES.includes(type));
  },
  *open(context) {
    checkLimit(context.input.limits, 'depth', DEEPEST_BOX, 'The nesting of MP4 boxes');
    const moov = yield* findMovieBox(context);
    const input = yield* holding(context.input, moov);
    const boxes = yield* boxesIn(input, moov);
    const movie: Movie = { context, timescale: 0, end: boxes.at(-1)?.end ?? moov.body, tags: {} };
    if (moov.end !== Infinity) movie.end = moov.end;
    if (yield* input.endsAt(movie.end - 1)) throw corrupt('The file is cut off in its MP4 index (moov)', moov.start);
    for (const box of boxes) {
      if (box.type === 'cmov') throw unsupported('A QuickTime movie with a compressed header');
      if (box.type === 'udta') yield* readTags(input, box, movie.tags);
      if (box.type === 'mvex') movie.defaults = parseFragmentDefaults(yield* readBody(input, box));
      if (box.type === 'mvhd') {
        const mvhd = yield* readBody(input, box);
        movie.timescale = u32be(mvhd, afterTimes(mvhd));
      }
    }

    const traks: Box[] = [];
    for (const box of boxes) {
      // The tables of video tracks are large, and are never read.
      const hdlr = box.type === 'trak' ? yield* descend(input, box, 'mdia', 'hdlr') : undefined;
      if (!hdlr || !hasText(yield* input.read(hdlr.body, 12), 8, 'soun')) continue;
      checkLimit(input.limits, 'tracks', traks.push(box), 'The number of tracks');
      if (movie.defaults) checkInterleaving(input.limits, traks.length);
    }
    const tracks: Track[] = [];
    for (const trak of traks) tracks.push(yield* openTrack(movie, yield* readBody(input, trak)));
    return { name: 'mp4', tracks, tags: movie.tags };
  },
};

function* findMovieBox({ input, start }: OpenContext): Parser<Box> {
  let box = yield* boxAt(input, start);
  if (box?.type === 'ftyp' && IMAGE_BRANDS.test(ascii(yield* input.read(box.body, 4)))) {
    throw new AudioError('UNKNOWN_FORMAT', 'The input is not audio but a HEIF or AVIF image');
  }
  while (box && box.type !== 'moov') {
    if (box.type === 'moof') {
      throw corrupt(
        'This MP4 fragment lacks its header. Put the initialisation segment or first chunk in front',
        start,
      );
    }
    box = box.end === Infinity ? undefined : yield* boxAt(input, box.end);
    // A file that is joined on has an index for its own audio only.
    if (box?.type === 'ftyp') break;
  }
  if (box?.type === 'moov') return box;
  throw corrupt(
    'The MP4 file has no index (moov box), without which its packets cannot be told apart. It is cut off, or its ' +
      'recorder stopped before finishing it. A repair tool such as untrunc may rebuild the index',
  );
}
