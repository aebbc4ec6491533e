import { pointBefore } from '../seek/scan.js';

/** Consecutive samples with the same duration. */
export interface DurationRun {
  /** The number of the first. */
  position: number;
  /** The number after the last. */
  stop: number;
  duration: number;
}

/** What a table says of its samples' durations, in the track's time scale. */
export class Durations {
  total = 0;
  private readonly runs: DurationRun[] = [];

  add(stored: number, count: number): void {
    if (count === 0) return;
    // Muxers store a step back in time as it is, although the field has no sign.
    const duration = stored | 0;
    const last = this.runs.at(-1);
    const position = last?.stop ?? 0;
    if (last?.duration === duration) last.stop += count;
    else this.runs.push({ position, stop: position + count, duration });
    this.total += duration * count;
  }

  /** The duration of all samples before the last: NaN if they differ, undefined if there are none. */
  get usual(): number | undefined {
    const count = this.runs.at(-1)?.stop ?? 0;
    return count < 2 ? undefined : this.runs[0].stop >= count - 1 ? this.runs[0].duration : NaN;
  }

  /** The run that a sample is in. Beyond the last, the duration is NaN. */
  runOf(sample: number): DurationRun {
    const run: DurationRun | undefined = this.runs[pointBefore(this.runs, sample)];
    return sample < run?.stop ? run : { position: sample, stop: Infinity, duration: NaN };
  }
}
