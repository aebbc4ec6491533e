import { concatBytes } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import { elementAt } from './ebml.js';
import { Id } from './ids.js';
import { startsAfresh } from './resync.js';

/** So many blocks in a row do not turn up by chance. */
const BLOCKS_IN_A_ROW = 3;
/** Recorders number their tracks from 1. */
const FIRST_TRACKS = [0x81, 0x82, 0x83];
/** Chromium ends each chunk with the first byte of the next block or Cluster. */
const FIRST_BYTES: number[] = [Id.SimpleBlock, Id.Cluster >>> 24];

/** Whether a Cluster or a run of SimpleBlocks starts at `at`. From the start of `bytes`, a run to their end will do. */
function startsBlocks(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] === Id.Cluster >>> 24) return startsAfresh(bytes, at);
  const isAtStart = at === 0;
  for (let count = 0; count < BLOCKS_IN_A_ROW; count++) {
    const block = bytes[at] === Id.SimpleBlock ? elementAt(bytes, at) : undefined;
    if (!block || !FIRST_TRACKS.includes(bytes[block.start]) || (bytes[block.start + 3] & 0x7f) !== 0) return false;
    at = block.end;
    if (isAtStart && at + (FIRST_BYTES.includes(bytes[at]) ? 1 : 0) === bytes.length) break;
  }
  return true;
}

/** The error for bytes from the middle of a WebM recording, if that is what `head` is. */
export function headlessMatroska(head: Uint8Array): AudioError | undefined {
  const isChunk =
    head.some((_, at) => startsBlocks(head, at)) ||
    FIRST_BYTES.some((byte) => startsBlocks(concatBytes([Uint8Array.of(byte), head]), 0));
  if (!isChunk) return undefined;
  const problem = 'The input is a later chunk of a WebM or Matroska recording, without the header that decoding needs';
  const remedy =
    'MediaRecorder puts that in its first chunk only, so join all the chunks in order, or pass them to decodeStream';
  return new AudioError('UNKNOWN_FORMAT', `${problem}. ${remedy}`);
}
