import type { AudioSpec } from '../resource/spec.js';

/** `1 file`, `1,200 files`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** `1:05.250` or `2:01:05.250`, with so many decimals. `withHours` shows them even if there are none. */
export function clock(seconds: number, decimals = 3, withHours = false): string {
  const [whole, fraction] = seconds.toFixed(decimals).split('.');
  const total = Number(whole);
  const parts = [Math.floor(total / 60) % 60, total % 60];
  if (withHours || total >= 3600) parts.unshift(Math.floor(total / 3600));
  return parts.map((part, i) => String(part).padStart(i && 2, '0')).join(':') + (fraction ? `.${fraction}` : '');
}

/** `mp3, 44100 Hz, 2 channels`. */
export function formatSummary({ codec, rate, channels }: Pick<AudioSpec, 'codec' | 'rate' | 'channels'>): string {
  return `${codec}, ${rate} Hz, ${counted(channels, 'channel')}`;
}

/** Indented lines whose cells line up. */
export function table(rows: readonly string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return rows.map((row) => `  ${row.map((cell, i) => cell.padEnd(i < row.length - 1 ? widths[i] : 0)).join('  ')}`);
}
