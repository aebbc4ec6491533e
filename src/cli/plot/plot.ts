import { basename, parse, resolve } from 'node:path';
import { nameOf } from '../../pool/sources.js';
import { checkOutput, type Chunks, writeOutput } from '../output.js';
import { type Selection, type SelectionFlags, withSelection } from '../selection.js';
import { printJson, printLines, usageError, Warnings } from '../terminal.js';
import { counted } from '../wording.js';
import { Envelope } from './envelope.js';
import { COLUMNS, drawFigure } from './figure.js';
import { MelColumns } from './mel-columns.js';
import { encodePng } from './png.js';

const MAX_WAVEFORMS = 8;

/** Zeroes NaN and infinity, and counts them. */
function zeroNonFinite(values: Float32Array): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    values[i] = 0;
    count++;
  }
  return count;
}

/** Reduces the audio to the picture's columns as it is decoded, so that any length takes the same memory. */
async function* render(selection: Selection, warnings: Warnings): Chunks {
  const { spec, storedRate } = selection.resource;
  const lanes = Math.min(spec.channels, MAX_WAVEFORMS);
  const envelopes = Array.from({ length: lanes }, () => new Envelope(spec.samples, COLUMNS));
  const mels = new MelColumns(spec, COLUMNS);
  let notFinite = 0;
  for await (const piece of selection.pieces() as AsyncIterable<Float32Array>) {
    notFinite += zeroNonFinite(piece);
    envelopes.forEach((envelope, channel) => envelope.add(piece, channel, spec.channels));
    mels.add(piece);
  }
  if (notFinite > 0) warnings.add(`NaN or infinity in ${counted(notFinite, 'sample')} is drawn as 0`);
  const title = basename(selection.source.name ?? '');
  const start = (selection.options.start ?? 0) / storedRate;
  yield encodePng(drawFigure({ title, spec, start, envelopes, decibels: mels.finish() }));
}

/** `tfio plot`. */
export async function plot(file: string, flags: SelectionFlags & { output?: string }): Promise<void> {
  const { output = `${file === '-' ? 'stdin' : parse(nameOf(file) ?? '').name || 'plot'}.png` } = flags;
  checkOutput(output, flags.json);
  if (output !== '-' && resolve(output) === resolve(file)) {
    throw usageError('the picture would replace the input. Give it another name with --output', file);
  }
  const warnings = new Warnings();
  const { rate, channels, samples, duration } = await withSelection(file, flags, warnings, async (selection) => {
    await writeOutput(output, render(selection, warnings));
    return selection.resource.spec;
  });
  if (flags.json) printJson({ output, rate, channels, samples, duration, warnings: warnings.messages });
  else if (flags.output === undefined) printLines([output]);
}
