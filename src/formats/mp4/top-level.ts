import { hasText } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import { HEAD_BYTES, type OpenContext } from '../format.js';
import { findSync } from '../sync.js';
import { skipTags, skipZeros } from '../tags/skip.js';
import { BOX_HEADER_SIZE, boxAt, readBody } from './boxes.js';
import { type FragmentContext, parseFragment } from './fragment.js';
import type { SampleTable } from './sample-table.js';

/** The boxes that may follow the movie box and are known to be no other file's start. */
const FOLLOWERS = ['mdat', 'moof', 'styp', 'sidx', 'mfra', 'free', 'skip', 'wide'];

/** The outcome of looking at one top-level box. */
export interface BoxOutcome {
  /** Where the next box starts, or where the file ends. */
  next: number;
  isEnd?: boolean;
  damage?: string;
  /** For a fragment: its number, and its samples of the track. */
  sequence?: number;
  table?: SampleTable;
}

/** Looks at the top-level box at `offset`, after the movie box. `fragments` is undefined if the file has none. */
export function* stepOver(context: OpenContext, offset: number, fragments?: FragmentContext): Parser<BoxOutcome> {
  const { input, startsContainer } = context;
  const box = yield* boxAt(input, offset);
  if (!box && fragments && (yield* input.endsAt(offset - 1))) {
    return { next: offset, isEnd: true, damage: 'The file is cut off in an MP4 fragment' };
  }
  if (box?.type === 'moof' && fragments) {
    if (yield* input.endsAt(box.end - 1)) return yield* findFragment(input, offset);
    try {
      return { next: box.end, ...parseFragment(yield* readBody(input, box), offset, fragments) };
    } catch (error) {
      if (!(error instanceof AudioError) || error.code !== 'CORRUPT') throw error;
      return { next: box.end, damage: error.reason };
    }
  }
  // Without fragments, a second movie box is a stale copy. With them, it starts another stream.
  if (box && (FOLLOWERS.includes(box.type) || (box.type === 'moov' && !fragments))) {
    return box.end === Infinity ? { next: input.size, isEnd: true } : { next: box.end };
  }
  const tagsEnd = yield* skipTags(input, offset);
  if (tagsEnd > offset && fragments && (yield* boxAt(input, tagsEnd))?.type === 'moof') return { next: tagsEnd };
  if (tagsEnd > offset || startsContainer(yield* input.read(offset, HEAD_BYTES))) return { next: offset, isEnd: true };
  if (box && box.end !== Infinity && !(yield* input.endsAt(box.end - 1))) return { next: box.end };
  // A few zeros are the start of a box's size, and more are padding.
  const zeros = (yield* skipZeros(input, offset)) - offset;
  if (!fragments || (yield* input.endsAt(zeros < BOX_HEADER_SIZE ? offset : offset + zeros))) {
    return { next: offset, isEnd: true };
  }
  return yield* findFragment(input, offset);
}

/** Searches for the next fragment, after a box at `offset` that cannot be read. */
function* findFragment(input: Input, offset: number): Parser<BoxOutcome> {
  function* isFragment(at: number, head: Uint8Array): Parser<boolean> {
    return hasText(head, 0, 'moof') && hasText(yield* input.read(at + BOX_HEADER_SIZE, 4), 0, 'mfhd');
  }
  const found = yield* findSync(input, offset + BOX_HEADER_SIZE, Infinity, 'm'.charCodeAt(0), isFragment);
  const next = found.offset - 4;
  return found.match
    ? { next, damage: `${next - offset} bytes between MP4 fragments cannot be read` }
    : { next: found.offset, isEnd: true, damage: 'The last MP4 fragment is cut off or cannot be read' };
}
