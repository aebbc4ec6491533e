// Draws an overview, and the axes around it.
import { MELS } from './overview.js';

const RANGE_DB = 100;
const WAVEFORM_HEIGHT = 200;
/** From quiet to loud. */
export const COLOURS = [
  [10, 8, 24],
  [52, 18, 92],
  [140, 40, 120],
  [228, 84, 84],
  [254, 176, 96],
  [252, 250, 200],
];
const FREQUENCY_TICKS = [0, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000, 64000];
const TIME_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800];
const MAX_TIME_TICKS = 10;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('./overview.js').Overview} overview
 * @returns {void}
 */
export function drawWaveform(canvas, { columns, low, high }) {
  Object.assign(canvas, { width: columns, height: WAVEFORM_HEIGHT });
  const context = canvas.getContext('2d');
  context.fillStyle = getComputedStyle(canvas).color;
  const middle = WAVEFORM_HEIGHT / 2;
  for (let x = 0; x < columns && low[x] <= high[x]; x++) {
    context.fillRect(x, middle * (1 - high[x]) - 0.5, 1, middle * (high[x] - low[x]) + 1);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('./overview.js').Overview} overview
 * @returns {void}
 */
export function drawSpectrogram(canvas, { columns, levels }) {
  Object.assign(canvas, { width: columns, height: MELS });
  canvas.getContext('2d').putImageData(spectrogramImage(levels), 0, 0);
}

/**
 * @param {Float32Array} levels `[columns, MELS]`, in dB.
 * @returns {ImageData}
 */
export function spectrogramImage(levels) {
  const columns = levels.length / MELS;
  const image = new ImageData(columns, MELS);
  levels.forEach((level, index) => {
    if (level === -Infinity) return;
    const shade = Math.min(1, Math.max(0, 1 + level / RANGE_DB || 0)) * (COLOURS.length - 1);
    const below = Math.min(Math.floor(shade), COLOURS.length - 2);
    const pixel = 4 * ((MELS - 1 - (index % MELS)) * columns + Math.floor(index / MELS));
    for (let i = 0; i < 3; i++) {
      image.data[pixel + i] = COLOURS[below][i] + (shade - below) * (COLOURS[below + 1][i] - COLOURS[below][i]);
    }
    image.data[pixel + 3] = 255;
  });
  return image;
}

/** @typedef {[label: string, fraction: number]} Tick */

/** @type {() => Tick[]} */
export const amplitudeTicks = () => [-1, -0.5, 0, 0.5, 1].map((value) => [String(value), (value + 1) / 2]);

/** @type {(rate: number) => Tick[]} */
export const frequencyTicks = (rate) =>
  FREQUENCY_TICKS.filter((hertz) => hertz <= rate / 2).map((hertz) => [
    hertz < 1000 ? String(hertz) : `${hertz / 1000}k`,
    Math.log1p(hertz / 700) / Math.log1p(rate / 2 / 700),
  ]);

/**
 * @param {number} duration
 * @returns {Tick[]}
 */
export function timeTicks(duration) {
  const least = duration / MAX_TIME_TICKS;
  const step = TIME_STEPS.find((seconds) => seconds >= least) ?? 3600 * Math.ceil(least / 3600);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  const times = Array.from({ length: Math.floor(duration / step) + 1 }, (_, index) => index * step);
  return times.map((time) => [clock(time, decimals), time / duration]);
}

/**
 * @param {HTMLElement} axis
 * @param {Tick[]} ticks
 * @returns {void}
 */
export function drawAxis(axis, ticks) {
  axis.replaceChildren(
    ...ticks.map(([label, fraction]) => {
      const tick = Object.assign(document.createElement('span'), { textContent: label });
      tick.style.setProperty('--at', `${100 * fraction}%`);
      return tick;
    }),
  );
}

/**
 * A time as `m:ss` or `h:mm:ss`.
 * @param {number} time In seconds.
 * @param {number} decimals
 * @returns {string}
 */
export function clock(time, decimals) {
  const [whole, ...fraction] = time.toFixed(decimals).split('.');
  const [hours, minutes, seconds] = [whole / 3600, (whole / 60) % 60, whole % 60].map(Math.floor);
  const [first, ...rest] = hours > 0 ? [hours, minutes, seconds] : [minutes, seconds];
  return [[first, ...rest.map((part) => String(part).padStart(2, '0'))].join(':'), ...fraction].join('.');
}
