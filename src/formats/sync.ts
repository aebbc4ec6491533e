import { type Input, type Parser, PROBE_BYTES } from '../source/input.js';

/** Enough to rule out nearly every false sync word without another read. */
const SYNC_HEAD_BYTES = 4;

/** The outcome of {@link findSync}. */
export interface SyncResult<T> {
  /** Where the match is, or else where the search stopped. */
  offset: number;
  match?: T;
}

/** Searches from `from` to `to` for the first `syncByte` that `confirm`, given four bytes from there, makes something of. */
export function* findSync<T>(
  input: Input,
  from: number,
  to: number,
  syncByte: number,
  confirm: (offset: number, head: Uint8Array) => Parser<T | undefined>,
): Parser<SyncResult<T>> {
  for (let offset = from; offset < to;) {
    const bytes = yield* input.read(offset, PROBE_BYTES, SYNC_HEAD_BYTES);
    if (bytes.length < SYNC_HEAD_BYTES) return { offset: Math.min(to, offset + bytes.length) };
    const searched = Math.min(bytes.length - SYNC_HEAD_BYTES + 1, to - offset);
    for (let at = bytes.indexOf(syncByte); at >= 0 && at < searched; at = bytes.indexOf(syncByte, at + 1)) {
      const match = yield* confirm(offset + at, bytes.subarray(at, at + SYNC_HEAD_BYTES));
      if (match) return { offset: offset + at, match };
    }
    offset += searched;
  }
  return { offset: Math.max(from, to) };
}
