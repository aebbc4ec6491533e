import type { Span } from './block-cache.js';

/** Asking for less than this saves nothing. */
export const SMALLEST_FETCH = 8 * 1024;
/** A run shorter than this is taken for a crop, whose reads are rounded up to `CROP_FETCH` at most. */
const CROP_BYTES = 256 * 1024;
const CROP_FETCH = 32 * 1024;
/** How far before the end of a run a read may start and still continue it: parsers' reads overlap. */
const OVERLAP = 64 * 1024;
/** Concurrent readers of one source each have a run. */
const MAX_RUNS = 4;

/** Reads that each began about where the one before ended. */
export interface ReadStreak extends Span {
  /** The end of the last fetch made for it. */
  fetched: number;
}

/** Tells sequential reading from seeking, to size each fetch. */
export class ReadAhead {
  /** The latest first. */
  private readonly runs: ReadStreak[] = [];

  /** Records a read, and gives the run that it continues or starts. */
  note(start: number, end: number): ReadStreak {
    const { runs } = this;
    const index = runs.findIndex(
      (run) => start >= Math.max(run.start, run.end - OVERLAP) && start <= run.end + SMALLEST_FETCH,
    );
    if (index !== 0) runs.unshift(index < 0 ? { start, end, fetched: 0 } : runs.splice(index, 1)[0]);
    if (runs.length > MAX_RUNS) runs.pop();
    runs[0].end = Math.max(runs[0].end, end);
    return runs[0];
  }
}

/** Where to end a fetch that has to cover `start` to `end` for `run`, adding `most` bytes at most. */
export function fetchEnd(run: ReadStreak, start: number, end: number, most: number): number {
  // What was read ahead has been evicted unread, so memory is short: start small again.
  if (start < run.fetched) run.start = start;
  const behind = start - run.start;
  const wanted =
    behind < CROP_BYTES ? start + Math.min(Math.max(behind, SMALLEST_FETCH), CROP_FETCH) : end + Math.floor(behind / 2);
  return (run.fetched = Math.min(Math.max(wanted, end), end + most));
}
