import type { Input, Parser } from '../../source/input.js';
import { HEAD_BYTES, type OpenContext } from '../format.js';
import { findSync } from '../sync.js';
import { isPadding, skipTags, skipZeros, tagSizeAt } from '../tags/skip.js';
import type { FrameHeader, SyncFraming } from './framing.js';

/** As much of a framing as it takes to find frames. */
export type FrameSync<Header extends FrameHeader = FrameHeader> = Omit<SyncFraming<Header>, 'label' | 'codingOf'>;

/**
 * The header at `offset`, if `frames` frames of one stream follow each other from there. If `fewestAtEnd` frames or
 * more end exactly with the input or at a tag, that counts too.
 */
export function* frameRunAt<Header extends FrameHeader>(
  input: Input,
  framing: FrameSync<Header>,
  offset: number,
  frames: number,
  fewestAtEnd: number,
): Parser<Header | undefined> {
  let first: Header | undefined;
  for (let count = 0; count < frames; count++) {
    const header = framing.parse(yield* input.read(offset, framing.headerSize), 0);
    if (!header || (first && !framing.isSameStream(first, header))) {
      if (count < fewestAtEnd) return undefined;
      const endsHere = (yield* input.endsAt(offset)) && (count > 1 || !(yield* input.endsAt(offset - 1)));
      return endsHere || (yield* tagSizeAt(input, offset)) > 0 ? first : undefined;
    }
    first ??= header;
    offset += header.size;
  }
  return first;
}

/** What stands between a frame and the next. */
export interface Interruption<Header> {
  /** Where frames resume, another container starts or the input ends. */
  offset: number;
  /** The next frame, unless the frames end here. */
  header?: Header;
  /** Tags and padding lose nothing. Zeros between frames may be padding or may be wiped audio. */
  kind: 'tags' | 'zeros' | 'junk';
}

const RESYNC_FRAMES = 3;
/** More zeros than this at the end are no padding, but the room kept for a download that never finished. */
const MAX_END_PADDING = 2 ** 16;

/** Looks past the bytes at `from`, where a frame was due, up to `stop`. */
export function* crossInterruption<Header extends FrameHeader>(
  { input, startsContainer }: OpenContext,
  framing: FrameSync<Header>,
  from: number,
  stop: number,
): Parser<Interruption<Header>> {
  let offset = from;
  let sawTag = false;
  const isUnfilled = (end: number): boolean => !sawTag && end - from > MAX_END_PADDING;
  for (let previous = -1; offset !== previous;) {
    if (offset >= stop) return { offset: stop, kind: isUnfilled(stop) ? 'junk' : 'tags' };
    if (startsContainer(yield* input.read(offset, HEAD_BYTES))) return { offset, kind: 'tags' };
    previous = offset;
    offset = yield* skipTags(input, offset);
    if (offset > previous) sawTag = true;
    else offset = yield* skipZeros(input, offset);
  }
  const found = yield* findSync(input, offset, stop - framing.headerSize + 1, framing.syncByte, (at) =>
    frameRunAt(input, framing, at, RESYNC_FRAMES, at === offset ? 1 : 2),
  );
  if (!found.match && isUnfilled(offset)) return { offset: found.offset, kind: 'junk' };
  const isJunk = found.offset > offset && !(yield* isPadding(input, offset, found.offset));
  const kind = isJunk ? 'junk' : sawTag || found.offset > offset ? 'tags' : 'zeros';
  return { offset: found.offset, header: found.match, kind };
}
