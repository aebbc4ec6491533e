import { hasText, u32le } from '../../common/bytes.js';
import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import { trailingTagsStart } from '../tags/skip.js';
import { CHUNK_HEADER_SIZE } from './chunks.js';

const RIFF_HEADER_SIZE = 12;

/** The index of each `text` in `bytes`, and of any start of it that the end cuts short. */
function* occurrences(bytes: Uint8Array, text: string): Generator<number> {
  const [first, second] = [text.charCodeAt(0), text.charCodeAt(1)];
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if ((bytes[at + 1] ?? second) === second && hasText(bytes, at, text.slice(0, bytes.length - at))) yield at;
  }
}

/** Where another WAV file starts in `bytes`, which are audio of no declared size from `offset` on. */
export function* joinedWavIn(input: Input, bytes: Uint8Array, offset: number): Parser<number | undefined> {
  for (const at of occurrences(bytes, 'RIFF')) {
    const head = yield* input.read(offset + at, RIFF_HEADER_SIZE);
    if (hasText(head, 0, 'RIFF') && hasText(head, 8, 'WAVE')) return offset + at;
  }
  return undefined;
}

/**
 * For audio of no declared size in a seekable input: where its file ends, and where it stops itself, before any tags or
 * the list that GStreamer appends.
 */
export function* unsizedAudioEnd(input: Input, start: number): Parser<{ stop: number; end: number }> {
  const all = input.size <= input.scanBudget ? yield* input.read(start, input.size - start, 0) : undefined;
  const end = (all && (yield* joinedWavIn(input, all, start))) ?? input.size;
  const stop = yield* trailingTagsStart(input, start, end);
  const from = Math.max(start, stop - PROBE_BYTES);
  const tail = yield* input.read(from, stop - from);
  const list = [...occurrences(tail, 'LIST')].find(
    (at) => at + CHUNK_HEADER_SIZE + u32le(tail, at + 4) === tail.length,
  );
  return { stop: list === undefined ? stop : from + list, end };
}
