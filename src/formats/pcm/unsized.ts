import { ascii, hasText, u32le } from '../../common/bytes.js';
import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import { HEAD_BYTES } from '../format.js';
import { ID3V1_SIZE, trailingTagsStart } from '../tags/skip.js';
import { CHUNK_HEADER_SIZE } from './chunks.js';

/** What starts a file of PCM, by its first bytes. libsndfile writes its header to a pipe again when it is done. */
const FILE_STARTS = Object.entries({ RIFF: /^RIFF....WAVE/s, caff: /^caff....desc/s, riff: /^riff\.\x91\xcf/ });

/** The index of each `text` in `bytes`, and of any start of it that the end cuts short. */
function* occurrences(bytes: Uint8Array, text: string): Generator<number> {
  const [first, second] = [text.charCodeAt(0), text.charCodeAt(1)];
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if ((bytes[at + 1] ?? second) === second && hasText(bytes, at, text.slice(0, bytes.length - at))) yield at;
  }
}

/** Where another file starts in `bytes`, which are audio of no declared size from `offset` on. */
export function* joinedFileIn(input: Input, bytes: Uint8Array, offset: number): Parser<number | undefined> {
  let first: number | undefined;
  for (const [magic, pattern] of FILE_STARTS) {
    for (const at of occurrences(bytes, magic)) {
      if (offset + at > (first ?? Infinity)) break;
      if (pattern.test(ascii(yield* input.read(offset + at, HEAD_BYTES)))) first = offset + at;
    }
  }
  return first;
}

/** Where an ID3v1 tag, or the list that GStreamer appends, starts in `bytes` and ends at `end` or with a live stream. */
export function* closingTagIn(
  input: Input,
  bytes: Uint8Array,
  offset: number,
  end?: number,
): Parser<number | undefined> {
  for (const magic of ['LIST', 'TAG']) {
    for (const at of occurrences(bytes, magic)) {
      const head = yield* input.read(offset + at, CHUNK_HEADER_SIZE);
      const size = magic === 'TAG' ? ID3V1_SIZE : CHUNK_HEADER_SIZE + u32le(head, 4);
      if (!hasText(head, 0, magic) || size > PROBE_BYTES) continue;
      const isLast =
        end === undefined ? (yield* input.read(offset + at, size + 1)).length === size : offset + at + size === end;
      if (isLast) return offset + at;
    }
  }
  return undefined;
}

/** For audio of no declared size in a seekable input: where its file ends, and where it stops itself, before any tags. */
export function* unsizedAudioEnd(input: Input, start: number): Parser<{ stop: number; end: number }> {
  const searched = input.size <= input.scanBudget ? start : Math.max(start, input.size - PROBE_BYTES);
  const end =
    (yield* joinedFileIn(input, yield* input.read(searched, input.size - searched, 0), searched)) ?? input.size;
  const stop = yield* trailingTagsStart(input, start, end);
  const from = Math.max(start, stop - PROBE_BYTES);
  return { stop: (yield* closingTagIn(input, yield* input.read(from, stop - from), from, stop)) ?? stop, end };
}
