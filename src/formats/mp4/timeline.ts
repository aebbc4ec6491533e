import { shallowCopy } from '../format.js';
import { PauseFinder } from '../pauses.js';
import type { Mp4Coding } from './coding.js';
import type { SampleTable } from './sample-table.js';

/** More exact steps than this tell a `PauseFinder` nothing new. */
const ENOUGH_STEPS = 9;

/** Where a track's timeline starts and stops, in decoded samples. */
export interface Extent {
  /** Zero, less any encoder delay. */
  start: number;
  /** Where it ends at the latest. */
  stop: number;
  /** How far `stop` may have been rounded. */
  slack: number;
  /** Whether the last packet's declared duration marks off padding. In a live recording it is only a guess. */
  trimsLast: boolean;
}

/**
 * Places packets by counting their decoded samples, as ffmpeg does, because the durations that recorders write jitter.
 * The file's times only reveal pauses and missing fragments.
 */
export class Mp4Timeline {
  /** Where the last packet ends. */
  position: number;
  /** The samples in pauses and missing fragments so far that no bytes vouch for. */
  silence = 0;
  /** Whether there has been a pause or a missing fragment. */
  hasBreaks = false;
  /** A step forward that was too long to fill, until the reader has reported it. */
  jump?: { seconds: number; position: number };
  /** A recorder may count durations exactly and read each fragment's time from a clock, so the two are judged apart. */
  private inTables: PauseFinder;
  private betweenTables: PauseFinder;
  /** How far the durations in the tables have run ahead of the count. */
  private lead = 0;
  /** A pause before the next packet that was found between tables or parts. */
  private pause = 0;
  private previous = 0;
  /** How much longer than its packet the last duration of the table before was. It may well be 0, or a pause. */
  private lastExcess = 0;
  /** When that table ends, in the track's time scale. */
  private due?: number;

  constructor(
    readonly coding: Mp4Coding,
    readonly extent: Extent,
    /** A longer duration is an error in the table. */
    private readonly maxPauseSeconds: number,
  ) {
    this.position = extent.start;
    [this.inTables, this.betweenTables] = [0, 1].map(() => new PauseFinder(coding.bitstream.codec.rate, coding.scale));
    this.inTables.lead = this.betweenTables.lead = 0;
  }

  fork(): Mp4Timeline {
    return Object.assign(shallowCopy(this), {
      inTables: shallowCopy(this.inTables),
      betweenTables: shallowCopy(this.betweenTables),
    });
  }

  /** The timeline of the part that starts with the next packet. */
  continuedAs(coding: Mp4Coding): Mp4Timeline {
    const ratio = coding.scale / this.coding.scale;
    const [end, { stop, slack }] = [Math.max(0, this.position), this.extent];
    const [start, rest] = [this.position - end, stop - end].map((samples) => Math.round(samples * ratio));
    const next = new Mp4Timeline(
      coding,
      { ...this.extent, start, stop: rest, slack: slack * ratio },
      this.maxPauseSeconds,
    );
    const pause = this.pause + shallowCopy(this.inTables).follow(this.lead, this.previous);
    return Object.assign(next, { pause: Math.round(pause * ratio), due: this.due });
  }

  /** Starts a table. If a fragment may be missing before it, gives the samples that were lost, and passes over them. */
  enter({ time, durations }: SampleTable, missesFragment: boolean): number {
    const start = time ?? this.due ?? 0;
    const step = this.due === undefined ? undefined : this.lastExcess + (start - this.due) * this.coding.scale;
    this.due = start + durations.total;
    this.lastExcess = 0;
    if (step === undefined) return 0;
    if (!missesFragment || step <= this.coding.firstDuration / 2) {
      this.pause += this.betweenTables.follow((this.betweenTables.lead ?? 0) + step, this.previous);
      return 0;
    }
    const lost = Math.max(0, Math.min(Math.round(step), this.extent.stop - this.position));
    this.skip(lost);
    return lost;
  }

  /**
   * Counts `count` packets of `whole` samples, and gives where the first starts. `excess` is how much longer the table
   * says that it is, which must be 0 if there are several. `isLast` says that the table ends with it.
   */
  advance(whole: number, count: number, excess: number, isLast: boolean): number {
    const { inTables } = this;
    const inside = isLast ? 0 : excess;
    const pause = inTables.follow(this.lead, this.previous, this.lead + inside);
    this.lead -= pause;
    for (let i = 1; i < Math.min(count, ENOUGH_STEPS); i++) inTables.follow(this.lead, whole);
    const seconds = pause / this.coding.bitstream.codec.rate;
    const isError = seconds > this.maxPauseSeconds;
    if (isError) this.jump ??= { seconds, position: this.position };
    this.skip(Math.max(0, Math.min((isError ? 0 : pause) + this.pause, this.extent.stop - this.position)));
    this.pause = 0;
    this.previous = whole;
    this.lead += inside;
    this.lastExcess = excess - inside;
    this.position += whole * count;
    return this.position - whole * count;
  }

  /** The most silence that may stand before the next packet. */
  get longestPause(): number {
    return this.pause + Math.max(0, this.lead - (this.inTables.lead ?? 0));
  }

  private skip(samples: number): void {
    this.position += samples;
    this.silence += samples;
    this.hasBreaks ||= samples > 0;
  }
}
