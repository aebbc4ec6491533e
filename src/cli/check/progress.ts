import { printStatus } from '../terminal.js';
import { clock } from '../wording.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;

/** A progress bar on standard error, if that is a terminal. */
export class ProgressBar {
  private done = 0;
  private readonly start = performance.now();
  private readonly timer?: NodeJS.Timeout;

  constructor(private readonly files: readonly string[]) {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    this.draw();
  }

  /** Counts the next file as done. */
  advance(): void {
    this.done++;
  }

  /** Removes the bar. */
  close(): void {
    clearInterval(this.timer);
    if (this.timer) printStatus('');
  }

  private draw(): void {
    const { done, files } = this;
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / files.length)).padEnd(BAR_WIDTH, '-');
    const seconds = (performance.now() - this.start) / 1000;
    const left = done > 0 ? `, ${clock((seconds * (files.length - done)) / done, 0)} left` : '';
    printStatus(`[${bar}] ${done}/${files.length}  ${clock(seconds, 0)}${left}  ${files[done] ?? ''}`);
  }
}
