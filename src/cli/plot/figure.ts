import type { AudioSpec } from '../../resource/spec.js';
import { clock, counted, formatSummary } from '../wording.js';
import { drawFrame, drawTicks, frequencyTicks, roundUp, timeAxis } from './axes.js';
import { type Rectangle, Canvas, type Colour } from './canvas.js';
import type { Envelope } from './envelope.js';
import type { Point } from './font.js';
import { MELS } from './mel-columns.js';

/** What a figure shows. */
export interface Figure {
  title: string;
  spec: AudioSpec;
  /** Where in the file it starts, in seconds. */
  start: number;
  envelopes: Envelope[];
  /** `[columns, MELS]`, at most 0. */
  decibels: Float64Array;
}

/** The width of the waveform and spectrogram in pixels. */
export const COLUMNS = 1200;
const MARGIN = { left: 100, right: 110, top: 76, bottom: 70 };
const WAVEFORM_HEIGHT = 240;
const LEAST_LANE_HEIGHT = 72;
const SPECTROGRAM_HEIGHT = 3 * MELS;
const GAP = 22;
const MAX_TITLE_LENGTH = 80;
const RANGE_DB = 80;

const GREY: Colour = [110, 116, 128];
const GRID: Colour = [228, 231, 236];
const PEAKS: Colour = [38, 98, 170];
const RMS: Colour = [120, 172, 226];
/** From quiet to loud. It grows lighter all the way, so it also reads in grey. */
const HEAT: Colour[] = [
  [4, 4, 16],
  [44, 18, 92],
  [116, 32, 128],
  [188, 56, 116],
  [240, 104, 92],
  [253, 178, 120],
  [252, 250, 196],
];

/** The colour of a level from 0 to 1. */
function heat(level: number): Colour {
  const position = Math.max(0, level) * (HEAT.length - 1);
  const below = Math.min(HEAT.length - 2, Math.floor(position));
  const mix = (i: number): number => HEAT[below][i] + (HEAT[below + 1][i] - HEAT[below][i]) * (position - below);
  return [mix(0), mix(1), mix(2)];
}

function drawWave(
  canvas: Canvas,
  box: Rectangle,
  { least, most, meanSquare }: Envelope,
  yOf: (value: number) => number,
): void {
  if (least.length < box.width) {
    const points = Array.from(least, (value, i): Point => [box.left + (i * box.width) / least.length, yOf(value)]);
    canvas.stroke([points], 1.5, PEAKS);
    const dots = points.map((point) => [point]);
    if (points.length <= box.width / 10) canvas.stroke(dots, 6, PEAKS);
    return;
  }
  const bar = (x: number, low: number, high: number, colour: Colour): void => {
    const top = Math.floor(yOf(high));
    canvas.fill({ left: box.left + x, top, width: 1, height: Math.floor(yOf(low)) - top + 1 }, colour);
  };
  for (let x = 0; x < box.width; x++) {
    // Reaching to the previous column keeps a steep line unbroken.
    const before = Math.max(0, x - 1);
    bar(x, Math.min(least[x], most[before]), Math.max(most[x], least[before]), PEAKS);
    const rms = Math.sqrt(meanSquare[x]);
    if (yOf(-rms) - yOf(rms) > 2 && rms < Math.min(most[x], -least[x])) bar(x, -rms, rms, RMS);
  }
}

/** Draws one channel, on a scale that ends at ±`limit` and leaves room for `peak`. */
function drawLane(canvas: Canvas, box: Rectangle, envelope: Envelope, peak: number): void {
  // A lossy codec's overshoot is no reason to halve the picture.
  const limit = peak === 0 || (peak > 1 && peak < 1.5) ? 1 : roundUp(peak);
  const shareOf = (value: number): number => 0.5 + value / (2.16 * Math.max(limit, peak));
  const yOf = (value: number): number => box.top + box.height * (1 - shareOf(value)) - 0.5;
  const values = [-limit, 0, limit];
  for (const value of values) canvas.fill({ ...box, top: Math.floor(yOf(value)), height: 1 }, GRID);
  drawWave(canvas, box, envelope, yOf);
  const label = (value: number): string =>
    value && Math.abs(Math.log10(limit)) > 4 ? value.toExponential(0) : `${value}`;
  const ticks = values.map((value) => ({ at: shareOf(value), label: label(value) }));
  drawTicks(canvas, box, 'left', ticks);
}

function drawSpectrogram(canvas: Canvas, box: Rectangle, decibels: Float64Array): void {
  const columns = decibels.length / MELS;
  const height = box.height / MELS;
  for (let x = 0; x < box.width && columns > 0; x++) {
    const column = Math.floor((x * columns) / box.width);
    for (let mel = 0; mel < MELS; mel++) {
      const cell = { left: box.left + x, top: box.top + box.height - (mel + 1) * height, width: 1, height };
      canvas.fill(cell, heat(1 + decibels[column * MELS + mel] / RANGE_DB));
    }
  }
}

function drawColourScale(canvas: Canvas, box: Rectangle): void {
  for (let y = 0; y < box.height; y++) canvas.fill({ ...box, top: box.top + y, height: 1 }, heat(1 - y / box.height));
  drawFrame(canvas, box);
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, label: String((at - 1) * RANGE_DB) }));
  drawTicks(canvas, box, 'right', ticks);
  canvas.text('Level (dB, 0 is the loudest)', [box.left + 74, box.top + box.height / 2], { upright: true });
}

function drawHeading(canvas: Canvas, { title, spec, envelopes }: Figure, peak: number): void {
  const facts = [formatSummary(spec), clock(spec.duration), counted(spec.samples, 'sample')];
  if (peak > 0) facts.push(`peak ${(20 * Math.log10(peak)).toFixed(1)} dBFS`);
  if (envelopes.length < spec.channels) facts.push(`waveforms of the first ${envelopes.length} channels`);
  const shown = title.length > MAX_TITLE_LENGTH ? `${title.slice(0, MAX_TITLE_LENGTH)}...` : title;
  canvas.text(shown, [MARGIN.left, 26], { size: 16, anchor: 0 });
  canvas.text(facts.join(', '), [MARGIN.left, 54.5], { anchor: 0, colour: GREY });
}

/** Draws a waveform for each channel above their mel spectrogram. */
export function drawFigure(figure: Figure): Canvas {
  const { spec, envelopes, decibels } = figure;
  const laneHeight = Math.max(LEAST_LANE_HEIGHT, Math.floor(WAVEFORM_HEIGHT / envelopes.length));
  const boxAt = (row: number, height: number): Rectangle => {
    return { left: MARGIN.left, top: MARGIN.top + row * (laneHeight + GAP), width: COLUMNS, height };
  };
  const lower = boxAt(envelopes.length, SPECTROGRAM_HEIGHT);
  const [right, bottom, middle] = [lower.left + COLUMNS, lower.top + lower.height, lower.left + COLUMNS / 2];
  const canvas = new Canvas(right + MARGIN.right, bottom + MARGIN.bottom);
  const time = timeAxis(figure.start, spec.duration || 1);
  const peak = Math.max(...envelopes.map((envelope) => envelope.peak));
  drawHeading(canvas, figure, peak);

  const bareTicks = time.ticks.map(({ at }) => ({ at, label: '' }));
  envelopes.forEach((envelope, channel) => {
    const lane = boxAt(channel, laneHeight);
    drawLane(canvas, lane, envelope, peak);
    drawFrame(canvas, lane);
    drawTicks(canvas, lane, 'bottom', bareTicks);
    if (spec.channels > 1) canvas.text(`channel ${channel}`, [right + 14, lane.top + laneHeight / 2], { anchor: 0 });
  });
  canvas.text('Amplitude', [20, (MARGIN.top + lower.top - GAP) / 2], { upright: true });

  drawSpectrogram(canvas, lower, decibels);
  drawFrame(canvas, lower);
  drawTicks(canvas, lower, 'left', frequencyTicks(spec.rate));
  drawTicks(canvas, lower, 'bottom', time.ticks);
  canvas.text('Frequency (Hz, mel scale)', [20, lower.top + lower.height / 2], { upright: true });
  canvas.text(time.title, [middle, bottom + 48.5]);
  drawColourScale(canvas, { ...lower, left: right + 16, width: 16 });
  if (decibels.every((level) => level === -Infinity)) {
    const note = spec.samples === 0 ? 'No samples' : 'Silence';
    canvas.text(note, [middle, lower.top + lower.height / 2], { size: 20, colour: GREY });
  }
  return canvas;
}
