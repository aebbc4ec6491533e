import { checkInteger, checkNumber, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { isSpeaker, type Speaker, usualSpeakers } from '../common/speakers.js';

/** One row for each output channel, holding the gain of each input channel. */
export type ChannelMatrix = readonly (readonly number[])[];

/** A number of channels, which stands for its usual speakers, or the speaker of each channel. */
export type ChannelSet = number | readonly Speaker[];

type SpeakerGains = Partial<Record<Speaker, number>>;

const MINUS_3_DB = Math.SQRT1_2;

/**
 * Where a missing speaker's sound goes: by the first route whose speakers all exist, or else on from the last route's
 * speakers. Gains are ITU-R BS.775's, and a top speaker goes to the one below it.
 */
const FALLBACKS: Record<Speaker, SpeakerGains[]> = {
  FL: [{ FC: MINUS_3_DB }],
  FR: [{ FC: MINUS_3_DB }],
  FC: [{ FL: MINUS_3_DB, FR: MINUS_3_DB }],
  LFE: [{}],
  BL: [{ SL: 1 }, { FL: MINUS_3_DB }],
  BR: [{ SR: 1 }, { FR: MINUS_3_DB }],
  SL: [{ BL: 1 }, { FL: MINUS_3_DB }],
  SR: [{ BR: 1 }, { FR: MINUS_3_DB }],
  BC: [
    { BL: MINUS_3_DB, BR: MINUS_3_DB },
    { SL: MINUS_3_DB, SR: MINUS_3_DB },
    { FL: 0.5, FR: 0.5 },
  ],
  FLC: [{ FL: 1 }],
  FRC: [{ FR: 1 }],
  TC: [{ FC: MINUS_3_DB }],
  TFL: [{ FL: MINUS_3_DB }],
  TFC: [{ FC: MINUS_3_DB }],
  TFR: [{ FR: MINUS_3_DB }],
  TBL: [{ BL: MINUS_3_DB }],
  TBC: [{ BC: MINUS_3_DB }],
  TBR: [{ BR: MINUS_3_DB }],
};

/** Returns `value` if it can be a number of channels. */
export function checkChannels(name: string, value: unknown): number {
  return checkInteger(name, value, 1, DEFAULT_LIMITS.channels);
}

/** Returns `value` if it lists speakers: one for each of `channels`, if that is given. */
export function checkSpeakers(name: string, value: unknown, channels?: number): Speaker[] {
  if (Array.isArray(value) && value.length === (channels ?? value.length) && value.every(isSpeaker)) return value;
  throw invalidArgument(name, "a list with a speaker, such as 'FL', for each channel", value);
}

/** Whether every speaker's sound can find a place among these. */
export function canMixInto(speakers: readonly Speaker[]): boolean {
  const set = new Set(speakers);
  return set.size === speakers.length && (set.has('FC') || (set.has('FL') && set.has('FR')));
}

/** Returns `value` if it lists speakers that can be mixed into. */
export function checkOutputSpeakers(name: string, value: unknown): Speaker[] {
  const speakers = checkSpeakers(name, value);
  if (canMixInto(speakers)) return [...speakers];
  throw invalidArgument(name, "different speakers that include 'FC', or 'FL' and 'FR'", value);
}

/** How much of `speaker` goes to `output`. Each route ends, since `to` has front speakers. */
function gainOf(speaker: Speaker, output: Speaker, from: readonly Speaker[], to: readonly Speaker[]): number {
  if (to.includes(speaker)) return speaker === output ? 1 : 0;
  const routes = routesOf(speaker, from, to);
  const exists = (route: SpeakerGains): boolean => Object.keys(route).every((name) => to.includes(name as Speaker));
  const route = Object.entries(routes.find(exists) ?? routes[routes.length - 1]);
  return route.reduce((sum, [name, gain]) => sum + gain * gainOf(name as Speaker, output, from, to), 0);
}

function routesOf(speaker: Speaker, from: readonly Speaker[], to: readonly Speaker[]): SpeakerGains[] {
  if (speaker === 'BC' && to.length === 1) return [{ FC: 0.5 }];
  // With both pairs of surround speakers in the input, the pair that moves shares the other's place.
  if (!from.includes('SL') || !from.includes('BL')) return FALLBACKS[speaker];
  if (/^S[LR]$/.test(speaker) && to.includes('BL')) return [{ [`B${speaker[1]}`]: MINUS_3_DB }];
  return /^B[LR]$/.test(speaker) && to.includes('BC') ? [{ BC: MINUS_3_DB }] : FALLBACKS[speaker];
}

/**
 * The matrix that `stream.convert` uses by default, between numbers of channels or lists of speakers. It leaves out the
 * LFE channel when there is no speaker for it, and is scaled so that the output cannot exceed the input's peak.
 *
 * @example
 * console.log(tfio.stream.channelMatrix(['FL', 'FR', 'LFE'], 1)); // [[0.5, 0.5, 0]]
 */
export function channelMatrix(inputs: ChannelSet, outputs: ChannelSet): number[][] {
  const stated = Array.isArray(inputs) ? checkSpeakers('inputs', inputs) : undefined;
  const wanted = Array.isArray(outputs) ? checkOutputSpeakers('outputs', outputs) : undefined;
  const columns = checkChannels('inputs', stated?.length ?? inputs);
  const rows = checkChannels('outputs', wanted?.length ?? outputs);
  // A lone channel is the whole programme, whichever speaker it was meant for.
  const [from, to] = [(columns > 1 && stated) || usualSpeakers(columns), wanted ?? usualSpeakers(rows)];
  const build = (gain: (output: number, input: number) => number): number[][] =>
    Array.from({ length: rows }, (_, output) => Array.from({ length: columns }, (_, input) => gain(output, input)));
  if (!from || !to) {
    if (columns === rows) return build((output, input) => (output === input ? 1 : 0));
    if (columns === 1 || rows === 1) return build(() => 1 / columns);
    const reason = `There is no standard way to mix ${columns} channels into ${rows}. Give stream.convert a matrix`;
    throw new AudioError('UNSUPPORTED', reason);
  }
  const gains = build((output, input) => gainOf(from[input], to[output], from, to));
  const peak = Math.max(...gains.map((row) => row.reduce((sum, gain) => sum + gain))) || 1;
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
