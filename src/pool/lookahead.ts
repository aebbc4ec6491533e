import { bufferOf, type GroupReport } from './job.js';

/** A group is about this much work: far more than its two messages, and little enough to spread evenly. */
const GROUP_MS = 15;
/** Each worker has a group in hand and others waiting. */
const GROUPS_A_WORKER = 3;
/** Results that wait to be taken stay below this, unless that would leave a worker idle. */
const AHEAD_BYTES = 64 * 2 ** 20;

/** Decides from the results so far how far to work ahead, and how many tasks travel together. */
export class Lookahead {
  /** The most tasks that may be begun but not yet taken. */
  ahead: number;
  /** The tasks in a group. */
  groupSize = 1;
  private bytesEach = 0;

  constructor(
    private readonly workers: number,
    private readonly prefetch: number,
  ) {
    this.ahead = Math.min(prefetch, 2 * workers);
  }

  note({ outcomes, busyMs }: GroupReport<object>): void {
    const bytes = outcomes.reduce((sum, { result }) => sum + (bufferOf(result)?.byteLength ?? 0), 0);
    // Large results count at once, and are forgotten slowly.
    this.bytesEach = Math.max(bytes / outcomes.length, this.bytesEach * 0.9);
    const fitting = Math.max(2 * this.workers, Math.floor(AHEAD_BYTES / this.bytesEach));
    this.ahead = Math.min(this.prefetch, fitting, 2 * this.ahead);
    const size = Math.min((GROUP_MS * outcomes.length) / busyMs, this.ahead / this.workers / GROUPS_A_WORKER);
    this.groupSize = Math.max(1, Math.floor(size));
  }
}
