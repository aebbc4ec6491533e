import { checkNumber, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { checkChannels } from '../checks.js';

/** One row for each output channel, holding the gain of each input channel. */
export type ChannelMatrix = readonly (readonly number[])[];

type Speaker = 'FL' | 'FR' | 'FC' | 'LFE' | 'BL' | 'BR' | 'BC' | 'SL' | 'SR';
type Route = Partial<Record<Speaker, number>>;

/** The speakers that one to eight channels stand for, in WAV order, as FLAC and Vorbis define them. */
const LAYOUTS: readonly (readonly Speaker[])[] = [
  ['FC'],
  ['FL', 'FR'],
  ['FL', 'FR', 'FC'],
  ['FL', 'FR', 'BL', 'BR'],
  ['FL', 'FR', 'FC', 'BL', 'BR'],
  ['FL', 'FR', 'FC', 'LFE', 'BL', 'BR'],
  ['FL', 'FR', 'FC', 'LFE', 'BC', 'SL', 'SR'],
  ['FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'SL', 'SR'],
];

const MINUS_3_DB = Math.SQRT1_2;

/** Where a missing speaker's sound goes: by the first route whose speakers all exist. Gains are ITU-R BS.775's. */
const FALLBACKS: Record<Speaker, Route[]> = {
  FL: [{ FC: MINUS_3_DB }],
  FR: [{ FC: MINUS_3_DB }],
  FC: [{ FL: MINUS_3_DB, FR: MINUS_3_DB }],
  LFE: [],
  BL: [{ SL: 1 }, { FL: MINUS_3_DB }, { FC: 0.5 }],
  BR: [{ SR: 1 }, { FR: MINUS_3_DB }, { FC: 0.5 }],
  SL: [{ BL: 1 }, { FL: MINUS_3_DB }, { FC: 0.5 }],
  SR: [{ BR: 1 }, { FR: MINUS_3_DB }, { FC: 0.5 }],
  BC: [{ BL: MINUS_3_DB, BR: MINUS_3_DB }, { FL: 0.5, FR: 0.5 }, { FC: 0.5 }],
};

function route(speaker: Speaker, from: readonly Speaker[], to: readonly Speaker[]): Route {
  if (to.includes(speaker)) return { [speaker]: 1 };
  // With both pairs of surround speakers in the input, the pair that moves shares the other's place.
  if (from.length === 8 && speaker[0] === 'S' && to.includes('BL')) return { [`B${speaker[1]}`]: MINUS_3_DB };
  if (from.length === 8 && speaker[0] === 'B' && to.includes('BC')) return { BC: MINUS_3_DB };
  return FALLBACKS[speaker].find((option) => Object.keys(option).every((name) => to.includes(name as Speaker))) ?? {};
}

/**
 * The matrix that `stream.convert` uses by default. It leaves out the LFE channel when there is no speaker for it, and
 * is scaled so that the output cannot exceed the input's peak.
 */
export function channelMatrix(inputs: number, outputs: number): number[][] {
  checkChannels('inputs', inputs);
  checkChannels('outputs', outputs);
  const build = (gain: (output: number, input: number) => number): number[][] =>
    Array.from({ length: outputs }, (_, output) => Array.from({ length: inputs }, (_, input) => gain(output, input)));
  if (inputs === outputs) return build((output, input) => (output === input ? 1 : 0));
  const [from, to] = [LAYOUTS[inputs - 1], LAYOUTS[outputs - 1]];
  if (!from || !to) {
    if (inputs === 1 || outputs === 1) return build(() => 1 / inputs);
    const reason = `There is no standard way to mix ${inputs} channels into ${outputs}. Give stream.convert a matrix`;
    throw new AudioError('UNSUPPORTED', reason);
  }
  const gains = build((output, input) => route(from[input], from, to)[to[output]] ?? 0);
  const peak = Math.max(...gains.map((row) => row.reduce((sum, gain) => sum + gain)));
  return gains.map((row) => row.map((gain) => gain / peak));
}

/** A copy of a caller's matrix, once checked. */
export function checkMatrix(matrix: ChannelMatrix): ChannelMatrix {
  const inputs = Array.isArray(matrix) ? matrix[0]?.length : 0;
  if (!inputs || !matrix.every((row) => Array.isArray(row) && row.length === inputs)) {
    throw invalidArgument('matrix', 'an array of rows of one length, a row for each output channel', matrix);
  }
  checkChannels('the number of rows in matrix', matrix.length);
  return matrix.map((row) => Array.from(row, (gain) => checkNumber('each gain in matrix', gain)));
}

/** Applies a matrix to interleaved frames. */
export function mixChannels(data: Float32Array, matrix: ChannelMatrix): Float32Array {
  const [outputs, inputs] = [matrix.length, matrix[0].length];
  const mixed = new Float32Array((data.length / inputs) * outputs);
  for (let output = 0; output < outputs; output++) {
    for (let input = 0; input < inputs; input++) {
      const gain = matrix[output][input];
      if (gain === 0) continue;
      for (let i = input, o = output; i < data.length; i += inputs, o += outputs) mixed[o] += gain * data[i];
    }
  }
  return mixed;
}
