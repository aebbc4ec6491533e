import { clock, counted, table } from '../wording.js';
import { type Problem, PROBLEM_KINDS, type Verdict } from './problems.js';

/** How much of the dataset has each value of some property. */
type Tally = Record<string, { files: number; seconds: number }>;

const SECONDS_AN_HOUR = 3600;

function tallyRows(title: string, tally: Tally, label: (value: string) => string): string[][] {
  return Object.entries(tally)
    .sort(([, a], [, b]) => b.files - a.files)
    .map(([value, { files, seconds }], i) => [i ? '' : title, label(value), counted(files, 'file'), clock(seconds, 1)]);
}

/** The totals and problems of a dataset. Its fields are the JSON output. */
export class Report {
  files = 0;
  /** Files with no problem. */
  sound = 0;
  seconds = 0;
  hours = 0;
  readonly rates: Tally = {};
  readonly channels: Tally = {};
  readonly codecs: Tally = {};
  readonly problems: (Problem & { file: string })[] = [];

  add(file: string, { parts, problems }: Verdict): void {
    this.files++;
    if (problems.length === 0) this.sound++;
    for (const problem of problems) this.problems.push({ file, ...problem });
    const seen = new Set<Tally[string]>();
    for (const { rate, channels, codec, duration } of parts) {
      this.seconds += duration;
      const count = (tally: Tally, value: string | number): void => {
        const entry = (tally[value] ??= { files: 0, seconds: 0 });
        entry.seconds += duration;
        seen.add(entry);
      };
      count(this.rates, rate);
      count(this.channels, channels);
      count(this.codecs, codec);
    }
    for (const entry of seen) entry.files++;
    this.hours = this.seconds / SECONDS_AN_HOUR;
  }

  /** The report for people. The verdict comes last, where a long list cannot push it off the screen. */
  lines(): string[] {
    const groups = PROBLEM_KINDS.map((kind) => {
      const problems = this.problems.filter((problem) => problem.kind === kind);
      return { kind, problems, files: new Set(problems.map(({ file }) => file)).size };
    }).filter(({ files }) => files > 0);
    return [
      ...groups.flatMap(({ kind, problems, files }) => [
        `${kind} (${counted(files, 'file')})`,
        ...problems.map(({ file, reason }) => `  ${file}: ${reason}`),
        '',
      ]),
      `${counted(this.files, 'file')}, ${this.hours.toFixed(this.hours < 1 ? 3 : 2)} hours (${clock(this.seconds, 1)})`,
      ...table([
        ...tallyRows('rates', this.rates, (rate) => `${rate} Hz`),
        ...tallyRows('channels', this.channels, String),
        ...tallyRows('codecs', this.codecs, String),
      ]),
      '',
      [`${this.sound} sound`, ...groups.map(({ kind, files }) => `${files} ${kind}`)].join(', '),
    ];
  }
}
