import { allocate } from '../allocate.js';
import { RowReader, RowWriter } from './rows.js';
import { REAL_BYTES, Workspace } from './workspace.js';

/** A matrix of which each band (column) is zero outside one run of inputs (rows). */
export interface Bands {
  /** The number of inputs. */
  readonly inputs: number;
  /** The number of bands. */
  readonly count: number;
  /** For each band, its first input and how many it has. */
  readonly spans: Uint32Array;
  /** The weights of all the runs, one after the other. */
  readonly weights: Float32Array;
}

/** The bands of the matrix whose values `weight` gives, without the zeros at their ends. */
export function bandsOf(inputs: number, count: number, weight: (input: number, band: number) => number): Bands {
  const spans = new Uint32Array(count * 2);
  const weights: number[] = [];
  for (let band = 0; band < count; band++) {
    let first = 0;
    let end = inputs;
    while (first < end && weight(first, band) === 0) first++;
    while (end > first && weight(end - 1, band) === 0) end--;
    spans.set([first, end - first], band * 2);
    for (let input = first; input < end; input++) weights.push(weight(input, band));
  }
  return { inputs, count, spans, weights: Float32Array.from(weights) };
}

/** The transposed matrix. */
export function transposeBands({ inputs, count, spans, weights }: Bands): Bands {
  const starts = [0];
  for (let band = 0; band < count; band++) starts.push(starts[band] + spans[band * 2 + 1]);
  return bandsOf(count, inputs, (band, input) => {
    const index = input - spans[band * 2];
    return index >= 0 && index < spans[band * 2 + 1] ? weights[starts[band] + index] : 0;
  });
}

/** Loads `bands` into a workspace. The function takes the address of the inputs and gives that of the bands. */
export function loadBands(workspace: Workspace, bands: Bands): (inputs: number) => number {
  const spans = workspace.store(bands.spans);
  const weights = workspace.store(bands.weights);
  const output = workspace.allocate(bands.count * REAL_BYTES);
  return (inputs) => {
    workspace.kernel.weighBands(inputs, output, bands.count, spans, weights);
    return output;
  };
}

/** The rows of `input` times the matrix. */
export function multiplyByBands(input: Float32Array, bands: Bands): Float32Array<ArrayBuffer> {
  const output = allocate([input.length / bands.inputs, bands.count]);
  const workspace = new Workspace();
  const weigh = loadBands(workspace, bands);
  const reader = new RowReader(workspace, bands.inputs);
  new RowWriter(workspace, bands.count).write(output, (row) => weigh(reader.read(input, row)));
  return output;
}
