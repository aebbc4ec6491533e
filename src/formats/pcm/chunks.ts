import { ascii, leadingZeros, u32be, u32le } from '../../common/bytes.js';
import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import { HEAD_BYTES, type OpenContext } from '../format.js';
import { once } from '../survey.js';
import { tagSizeAt, trailingTagsStart } from '../tags/skip.js';

export const CHUNK_HEADER_SIZE = 8;
/** After the audio, only the form of a chunk tells it from more audio. Metadata is far smaller than this. */
const MAX_TRAILING_CHUNK_SIZE = 2 ** 26;
/** Writers add a header to a placeholder size, or take one off. */
const MAX_HEADER_BYTES = 64;

/** A chunk of a RIFF or IFF file. */
export interface Chunk {
  id: string;
  /** Where its body starts. */
  start: number;
  size: number;
}

function chunkIn(bytes: Uint8Array, at: number, offset: number, bigEndian: boolean): Chunk | undefined {
  const id = ascii(bytes, at, 4);
  if (bytes.length < at + CHUNK_HEADER_SIZE || !/^[\x20-\x7e]{4}$/.test(id)) return undefined;
  return { id, start: offset + at + CHUNK_HEADER_SIZE, size: (bigEndian ? u32be : u32le)(bytes, at + 4) };
}

/** The chunk that follows `previous`. An odd size is padded to an even one, though some writers leave that out. */
export function* chunkAfter(input: Input, previous: Omit<Chunk, 'id'>, bigEndian: boolean): Parser<Chunk | undefined> {
  const offset = previous.start + previous.size;
  const pad = previous.size % 2;
  const bytes = yield* input.read(offset, CHUNK_HEADER_SIZE + pad);
  const padded = chunkIn(bytes, pad, offset, bigEndian);
  const unpadded = chunkIn(bytes, 0, offset, bigEndian);
  return unpadded && (!padded || unpadded.size < padded.size) ? unpadded : padded;
}

/** Whether a size is one of the placeholders that tools write when they cannot seek back: near 2^31 or 2^32, or large and round. */
export function isUnsetSize(size: number): boolean {
  const isRound = (unit: number): boolean => Math.abs(size - Math.round(size / unit) * unit) <= MAX_HEADER_BYTES;
  if (size < 2 ** 28 - MAX_HEADER_BYTES) return false;
  const isNearLimit = (size >= 0x7fff0000 && size <= 2 ** 31) || size >= 0xffff0000;
  return isNearLimit || isRound(1e8) || isRound(2 ** 28) || (size >= 0x7f000000 && size <= 0x7f000010);
}

/** A function that gives `endOfChunks`, and walks them only once: opening and every reader ask. */
export function endFinder(...walk: Parameters<typeof endOfChunks>): () => Parser<number | undefined> {
  return once(() => endOfChunks(...walk));
}

/**
 * Walks the chunks after the audio. Gives where the file ends, or undefined if what follows the audio is no chunk, tag,
 * padding or other file: then it is more audio, from a recorder that died before it brought the header up to date.
 */
function* endOfChunks(
  { input, startsContainer }: OpenContext,
  audio: Omit<Chunk, 'id'>,
  declaredEnd: number,
  bigEndian: boolean,
  visit?: (chunk: Chunk) => Parser<void>,
): Parser<number | undefined> {
  for (let previous = audio, hasDeclaredChunk = false; ;) {
    const unpadded = previous.start + previous.size;
    const offset = unpadded + (previous.size % 2);
    for (const end of new Set([offset, unpadded])) {
      const head = yield* input.read(end, HEAD_BYTES);
      if (head.length === 0 || startsContainer(head) || (yield* tagSizeAt(input, end)) > 0) return end;
    }
    if (input.seekable && (yield* trailingTagsStart(input, unpadded, input.size)) <= offset) return input.size;
    const chunk = yield* chunkAfter(input, previous, bigEndian);
    const isDeclared = chunk && chunk.start + chunk.size <= declaredEnd + 1 && !isUnsetSize(declaredEnd);
    if (!chunk || !(isDeclared || (yield* isWhole(input, chunk)))) {
      const canBePadded = previous !== audio || audio.size > 0;
      return hasDeclaredChunk || (canBePadded && (yield* isShortPadding(input, offset))) ? offset : undefined;
    }
    if (isDeclared) hasDeclaredChunk = true;
    if (visit) yield* visit(chunk);
    previous = chunk;
  }
}

/** Loud samples can pass for a chunk's header, but seldom for that of one which fits the input. */
function* isWhole(input: Input, { start, size }: Chunk): Parser<boolean> {
  return size < MAX_TRAILING_CHUNK_SIZE && !(yield* input.endsAt(start + size - 1));
}

/** Whether the input ends in a few stray bytes, or in zeros that fill a disk block. */
function* isShortPadding(input: Input, offset: number): Parser<boolean> {
  const head = yield* input.read(offset, CHUNK_HEADER_SIZE);
  if (head.length < CHUNK_HEADER_SIZE) return true;
  if (leadingZeros(head) < head.length) return false;
  const rest = yield* input.read(offset, PROBE_BYTES + 1);
  return rest.length <= PROBE_BYTES && leadingZeros(rest) === rest.length;
}
