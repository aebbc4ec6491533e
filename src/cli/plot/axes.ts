import { clock } from '../wording.js';
import { type Rectangle, type Canvas, INK } from './canvas.js';
import { MELS } from './mel-columns.js';

/** A label, and where it stands from 0 (left or bottom) to 1. */
export interface Tick {
  at: number;
  label: string;
}

const TICK_LENGTH = 6;
const MOST_TIME_TICKS = 12;
const CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];
const FREQUENCIES = [0, 1, 2, 5, 10, 20, 50, 100, 250, 500, 1e3, 2e3, 4e3, 8e3, 16e3, 32e3, 64e3, 128e3, 256e3, 512e3];
/** The least distance between two frequency labels, as a share of the axis. */
const FREQUENCY_GAP = 0.06;

/** The least of 1, 2 and 5 times a power of ten that is at least `value`. */
export function roundUp(value: number): number {
  const exponent = Math.floor(Math.log10(value));
  return (
    [1, 2, 5].map((digit) => Number(`${digit}e${exponent}`)).find((round) => round >= value) ?? 10 ** (exponent + 1)
  );
}

/** The ticks and title of a time axis: in seconds, or on a clock once it passes two minutes. */
export function timeAxis(start: number, duration: number): { ticks: Tick[]; title: string } {
  const end = start + duration;
  const isClock = end > 120;
  const hasHours = end >= 3600;
  const least = duration / MOST_TIME_TICKS;
  const step =
    isClock && least > 2 ? (CLOCK_STEPS.find((size) => size >= least) ?? 3600 * roundUp(least / 3600)) : roundUp(least);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  const ticks: Tick[] = [];
  const slack = 1e-9;
  for (let i = Math.ceil(start / step - slack); i <= end / step + slack; i++) {
    const time = i * step;
    ticks.push({
      at: (time - start) / duration,
      label: isClock ? clock(time, decimals, hasHours) : time.toFixed(decimals),
    });
  }
  return { ticks, title: `Time (${isClock ? (hasHours ? 'h:min:s' : 'min:s') : 's'})` };
}

/** Ticks in Hz beside mel bands of equal height, each of which has its centre frequency in its middle. */
export function frequencyTicks(rate: number): Tick[] {
  const mel = (hz: number): number => Math.log1p(hz / 700);
  const ticks: Tick[] = [];
  for (const hz of FREQUENCIES.filter((frequency) => frequency <= rate / 2)) {
    const at = Math.max(0, Math.min(1, ((mel(hz) / mel(rate / 2)) * (MELS + 1) - 0.5) / MELS));
    if (at - (ticks.at(-1)?.at ?? -1) >= FREQUENCY_GAP) ticks.push({ at, label: String(hz) });
  }
  return ticks;
}

/** Draws a line around a box. */
export function drawFrame(canvas: Canvas, { left, top, width, height }: Rectangle): void {
  for (const y of [top - 1, top + height]) canvas.fill({ left: left - 1, top: y, width: width + 2, height: 1 }, INK);
  for (const x of [left - 1, left + width]) canvas.fill({ left: x, top, width: 1, height }, INK);
}

/** Draws ticks and their labels on one side of a box. */
export function drawTicks(
  canvas: Canvas,
  box: Rectangle,
  side: 'left' | 'right' | 'bottom',
  ticks: readonly Tick[],
): void {
  const { left, top, width, height } = box;
  for (const { at, label } of ticks) {
    if (side === 'bottom') {
      const x = Math.round(left - 1 + at * (width + 1));
      canvas.fill({ left: x, top: top + height, width: 1, height: TICK_LENGTH }, INK);
      canvas.text(label, [x + 0.5, top + height + TICK_LENGTH + 13.5]);
      continue;
    }
    const y = Math.round(top + height - at * (height + 1));
    const isLeft = side === 'left';
    canvas.fill({ left: isLeft ? left - TICK_LENGTH : left + width, top: y, width: TICK_LENGTH, height: 1 }, INK);
    const x = isLeft ? left - 2 * TICK_LENGTH : left + width + 2 * TICK_LENGTH;
    canvas.text(label, [x, y + 0.5], { anchor: Number(isLeft) });
  }
}
