import { AudioError, corrupt } from '../common/errors.js';
import { type Input, type Parser, PROBE_BYTES } from '../source/input.js';
import { FOREIGN_HEAD_BYTES, foreignAudio, notAudio } from './foreign.js';
import { type Format, HEAD_BYTES, type Tags } from './format.js';
import { headlessMatroska } from './matroska/headless.js';
import { formats } from './registry.js';
import { readId3v2 } from './tags/id3.js';
import { skipZeros, tagSizeAt } from './tags/skip.js';

/** How far to look for frames after bytes that are nothing we know: more than any frame or mis-sized tag. */
const MAX_JUNK_BYTES = 2 ** 20;
/** Room for any run of frames that detection asks for. */
const SHORT_FILE_BYTES = 2 ** 15;

/** A container that was found, and the tags in front of it. */
export interface Detection {
  format: Format;
  start: number;
  tags: Tags;
}

/** The format whose magic number `head` starts with. */
export function formatOfHead(head: Uint8Array): Format | undefined {
  return formats.find((format) => format.matches?.(head));
}

/** Skips tags and padding, and looks for a container straight after them. */
export function* detectAt(input: Input, start: number): Parser<Partial<Detection> & Omit<Detection, 'format'>> {
  const tags: Tags = {};
  for (;;) {
    const head = yield* input.read(start, HEAD_BYTES);
    const format = formatOfHead(head) ?? (yield* formatOfSync(input, start, head, true));
    if (format) return { format, start, tags };
    const tagSize = yield* tagSizeAt(input, start);
    if (tagSize > 0) yield* readId3v2(input, start, tags);
    const next = tagSize > 0 ? start + tagSize : yield* skipZeros(input, start);
    // Foreign magic numbers may start with a few zeros.
    if (next === start || (start === 0 && next < 4)) return { start, tags };
    start = next;
  }
}

/** Finds the first container, or throws an error that says what the input is instead. */
export function* detect(input: Input): Parser<Detection> {
  const { format, start, tags } = yield* detectAt(input, 0);
  if (format) return { format, start, tags };

  const head = yield* input.read(start, FOREIGN_HEAD_BYTES);
  if (head.length === 0) throw yield* nothingButPadding(input, start);
  // After a tag, a picture or text is the rest of a tag whose size is wrong.
  const known = foreignAudio(head, start) ?? (start === 0 ? (notAudio(head) ?? headlessMatroska(head)) : undefined);
  if (known) throw known;

  const found = yield* detectAfterJunk(input, start);
  if (found) return { ...found, tags };
  // A tag says that audio follows, which makes up for a file too short for the run of frames that junk calls for.
  const isShort = start > 0 && (yield* input.endsAt(start + SHORT_FILE_BYTES));
  const brief = isShort ? yield* detectAfterJunk(input, start, true) : undefined;
  if (brief) return { ...brief, tags };
  // A chunk of a recording with video can start far from its first block.
  const headless = headlessMatroska(yield* input.read(start, SHORT_FILE_BYTES));
  if (headless) throw headless;
  const hex = Array.from(head.subarray(0, 8), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
  const text =
    'If it is headerless PCM, describe it with the option format: { encoding, rate, channels }. ' +
    "If it is a rare format, try load with fallback: 'ffmpeg'";
  throw new AudioError('UNKNOWN_FORMAT', `The input is in no audio format that we know; it starts with ${hex}`, {
    advice: { remedy: 'raw-format', text },
  });
}

/**
 * Looks for a container in the bytes from `start` on, which begin with nothing we know. Magic numbers count only after a
 * tag or another container, so that an archive is not taken for the first file in it.
 */
export function* detectAfterJunk(
  input: Input,
  start: number,
  expected = false,
): Parser<Omit<Detection, 'tags'> | undefined> {
  const findable = start === 0 ? [] : formats.filter(({ hasRareMagic }) => hasRareMagic);
  const isSyncByte = new Uint8Array(256);
  for (const byte of formats.flatMap(syncBytesOf)) isSyncByte[byte] = 1;
  for (let offset = start; offset < start + MAX_JUNK_BYTES;) {
    const bytes = yield* input.read(offset, PROBE_BYTES, HEAD_BYTES);
    const searched = Math.min(bytes.length - HEAD_BYTES + 1, start + MAX_JUNK_BYTES - offset);
    if (searched <= 0) break;
    for (let at = 0; at < searched; at++) {
      if (findable.length === 0 && !isSyncByte[bytes[at]]) continue;
      const head = bytes.subarray(at, at + HEAD_BYTES);
      const format =
        findable.find((known) => known.matches?.(head)) ??
        (isSyncByte[head[0]] ? yield* formatOfSync(input, offset + at, head, expected) : undefined);
      if (format) return { format, start: offset + at };
    }
    offset += searched;
  }
  return undefined;
}

const USUAL_SYNC_BYTES = [0xff];
const syncBytesOf = (format: Format): readonly number[] => format.syncBytes ?? USUAL_SYNC_BYTES;

function* formatOfSync(input: Input, offset: number, head: Uint8Array, expected: boolean): Parser<Format | undefined> {
  if (head[0] === 0xff && head[1] < 0xe0) return undefined;
  for (const format of formats) {
    if (
      format.syncsAt &&
      syncBytesOf(format).includes(head[0]) &&
      (yield* format.syncsAt(input, offset, head, expected))
    )
      return format;
  }
  return undefined;
}

function* nothingButPadding(input: Input, end: number): Parser<AudioError> {
  if (end === 0) return new AudioError('UNKNOWN_FORMAT', 'The input is empty (0 bytes)');
  if (yield* input.endsAt(end - 1)) return corrupt('The file is cut off in the tag in front of its audio');
  return new AudioError('UNKNOWN_FORMAT', 'The input holds only tags or zeros, and no audio');
}
