import type { Span } from './block-cache.js';

/** Asking for less than this saves nothing. */
export const SMALLEST_FETCH = 8 * 1024;
/** A streak shorter than this is taken for a crop, whose reads are rounded up to `CROP_FETCH` at most. */
const CROP_BYTES = 256 * 1024;
const CROP_FETCH = 32 * 1024;
/** How far before the end of a streak a read may start and still continue it: parsers' reads overlap. */
const OVERLAP = 64 * 1024;
/** Concurrent readers of one source each have a streak. */
const MAX_STREAKS = 4;

/** Reads that each began about where the one before ended. */
export interface ReadStreak extends Span {
  /** The end of the last fetch made for it. */
  fetched: number;
}

/** Tells sequential reading from seeking, to size each fetch. */
export class ReadAhead {
  /** The latest first. */
  private readonly streaks: ReadStreak[] = [];

  /** Records a read, and gives the streak that it continues or starts. */
  note(start: number, end: number): ReadStreak {
    const { streaks } = this;
    const index = streaks.findIndex(
      (streak) => start >= Math.max(streak.start, streak.end - OVERLAP) && start <= streak.end + SMALLEST_FETCH,
    );
    if (index !== 0) streaks.unshift(index < 0 ? { start, end, fetched: 0 } : streaks.splice(index, 1)[0]);
    if (streaks.length > MAX_STREAKS) streaks.pop();
    streaks[0].end = Math.max(streaks[0].end, end);
    return streaks[0];
  }
}

/** Where to end a fetch that has to cover `start` to `end` for `streak`, adding `most` bytes at most. */
export function fetchEnd(streak: ReadStreak, start: number, end: number, most: number): number {
  // What was read ahead has been evicted unread, so memory is short: start small again.
  if (start < streak.fetched) streak.start = start;
  const behind = start - streak.start;
  const wanted =
    behind < CROP_BYTES ? start + Math.min(Math.max(behind, SMALLEST_FETCH), CROP_FETCH) : end + Math.floor(behind / 2);
  return (streak.fetched = Math.min(Math.max(wanted, end), end + most));
}
