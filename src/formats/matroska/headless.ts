import { AudioError } from '../../common/errors.js';
import { elementAt } from './ebml.js';
import { Id } from './ids.js';
import { startsAfresh } from './resync.js';

/** So many blocks in a row do not turn up by chance. */
const BLOCKS_IN_A_ROW = 3;
/** Recorders number their tracks from 1. */
const FIRST_TRACKS = [0x81, 0x82, 0x83];

/** How many SimpleBlocks follow each other from `at`. One that ends with `bytes`, or at a Cluster, is evidence enough. */
function blocksAt(bytes: Uint8Array, at: number, mayBeAll: boolean): number {
  for (let count = 0; ; count++) {
    if (count > 0 && mayBeAll && (at === bytes.length || startsAfresh(bytes, at))) return BLOCKS_IN_A_ROW;
    const block = count < BLOCKS_IN_A_ROW && bytes[at] === Id.SimpleBlock ? elementAt(bytes, at) : undefined;
    if (!block || !FIRST_TRACKS.includes(bytes[block.start]) || (bytes[block.start + 3] & 0x7f) !== 0) return count;
    // Chromium ends each chunk with the first byte of the next block.
    if (mayBeAll && block.end === bytes.length - 1 && bytes[block.end] === Id.SimpleBlock) return BLOCKS_IN_A_ROW;
    at = block.end;
  }
}

/** The error for bytes from the middle of a WebM recording, if that is what `head` is. */
export function headlessMatroska(head: Uint8Array): AudioError | undefined {
  const completed = Uint8Array.from([Id.SimpleBlock, ...head]);
  const isChunk = completed.some(
    (byte, at) =>
      (byte === Id.Cluster >>> 24 && startsAfresh(completed, at)) || blocksAt(completed, at, at < 2) >= BLOCKS_IN_A_ROW,
  );
  if (!isChunk) return undefined;
  const problem = 'The input is a later chunk of a WebM or Matroska recording, without the header that decoding needs';
  const remedy =
    'MediaRecorder puts that in its first chunk only, so join all the chunks in order, or pass them to decodeStream';
  return new AudioError('UNKNOWN_FORMAT', `${problem}. ${remedy}`);
}
