// Whole AAC files of random but valid blocks, for the tools that no encoder at hand writes.
import { AAC_RATES } from '#internal/formats/aac/config.js';
import { aacEntry, fromBits, mp4File } from '../mp4.js';
import { writeChannel, writeCoupling, writePair } from './channel.js';
import { SbrWriter } from './sbr.js';
import { times, Writer } from './writer.js';

const IDS = { single: 0, pair: 1, coupling: 2, lfe: 3 };
/** By `channelConfiguration`. 0 stands for a program of a centre, a front pair and a back pair, and coupling channels. */
const ELEMENTS = {
  0: ['single', 'pair', 'pair'],
  1: ['single'],
  2: ['pair'],
  3: ['single', 'pair'],
  6: ['single', 'pair', 'pair', 'lfe'],
  11: ['single', 'pair', 'pair', 'single', 'lfe'],
  12: ['single', 'pair', 'pair', 'pair', 'lfe'],
  14: ['single', 'pair', 'pair', 'lfe', 'pair'],
};

function writeProgram(out, { objectType, rate, couplings }) {
  out.put(objectType - 1, 6);
  out.put(AAC_RATES.indexOf(rate), 4);
  [2, 0, 1, 0, 0, couplings.length, 0].forEach((count, index) => out.put(count, [4, 4, 4, 2, 3, 4, 3][index]));
  // The pairs' tags fall, except with coupling channels, whose targets ffmpeg finds by their order.
  const front = couplings.length > 0 ? 0 : 1;
  for (const element of [0, 16 + front, 17 - front]) out.put(element, 5);
  couplings.forEach((isIndependent, tag) => out.put(16 * isIndependent + tag, 5));
  out.align();
  out.put(0x01_21, 16);
}

function configOf(options) {
  const { objectType, rate, configuration, frameLength, sbr } = options;
  const out = new Writer(0);
  out.put(sbr ? (sbr.stereo ? 29 : 5) : objectType, 5);
  out.put(AAC_RATES.indexOf(rate), 4);
  out.put(configuration, 4);
  if (sbr) out.put(AAC_RATES.indexOf(sbr.isDownsampled ? rate : 2 * rate) * 32 + objectType, 9);
  out.put(frameLength === 960 ? 4 : 0, 3);
  if (configuration === 0) writeProgram(out, options);
  return fromBits(out.text);
}

function elementsOf(options) {
  const kinds = [...ELEMENTS[options.configuration], ...options.couplings.map(() => 'coupling')];
  return kinds.map((kind, index) => ({
    kind,
    tag: kinds.slice(0, index).filter((other) => other === kind).length,
    isPair: kind === 'pair',
    states: [{}, {}],
    sbr: options.sbr && kind !== 'lfe' && new SbrWriter(kind === 'pair' ? 2 : 1, options, options.sbr),
  }));
}

function writeBlock(out, options, elements, frame) {
  // A data stream element, to be passed over.
  if (frame % 4 === 3) {
    out.put(0b100_0000, 7);
    const isAligned = out.any();
    out.put(2, 8);
    if (isAligned) out.align();
    out.any(16);
  }
  for (const { kind, tag, states, sbr } of elements) {
    out.put(IDS[kind], 3);
    out.put(tag, 4);
    if (kind === 'pair') writePair(out, options, states);
    else if (kind === 'coupling') writeCoupling(out, options, states[0], elements.slice(0, 3), options.couplings[tag]);
    else writeChannel(out, kind === 'lfe' ? { ...options, sequences: [0] } : options, states[0]);
    if (!sbr) continue;
    const payload = out.part();
    if (payload.put(options.hasCrc ? 14 : 13, 4) === 14) payload.any(10);
    sbr.write(payload, frame);
    out.put(6, 3);
    out.sized(payload, 14);
  }
  out.text += options.lastBits?.(frame) ?? '';
  out.put(7, 3);
  return fromBits(out.text);
}

const withDefaults = (choices) => ({
  ...{ seed: 1, frames: 12, objectType: 2, rate: 44100, configuration: 2, frameLength: 1024, couplings: [] },
  ...choices,
});

/**
 * Raw data blocks. `couplings` says of each coupling channel whether it is independent. `sbr` holds the options of
 * `SbrWriter` and `isDownsampled`. `lastBits` gives what else a frame ends with, and channel.js reads the other choices.
 */
export function randomBlocks(choices) {
  const options = withDefaults(choices);
  const [writer, elements] = [new Writer(options.seed), elementsOf(options)];
  return times(options.frames, (frame) => writeBlock(writer.part(), options, elements, frame));
}

/** An M4A file with the configuration of `choices`. */
export function randomAac(choices, packets = randomBlocks(choices)) {
  const options = withDefaults(choices);
  const factor = options.sbr && !options.sbr.isDownsampled ? 2 : 1;
  const format = { rate: options.rate * factor, channels: 2 };
  const entries = [aacEntry({ ...format, rate: format.rate % 65536 }, configOf(options))];
  return mp4File({ ...format, entries, packets, duration: options.frameLength * factor });
}

const ALL_TOOLS = { hasTns: true, hasPulses: true, hasIntensity: true };

/** Choices for a stream with SBR. Its core is dense, since copies of nearly empty bands would magnify rounding. */
export const withSbr = (sbr, more) => ({ rate: 16000, isFull: true, books: [1, 3, 5, 7], level: 166, sbr, ...more });
export const withStereo = (modes, more) => withSbr({ stereo: { modes, ...more } }, { configuration: 1 });

/** Choices that together reach every tool but noise substitution, by name. */
export const RARE_TOOLS = {
  ...Object.fromEntries(AAC_RATES.map((rate) => [`bands-at-${rate}`, { ...ALL_TOOLS, rate, frames: 8 }])),
  'frames-of-960': { ...ALL_TOOLS, frameLength: 960 },
  'main-profile': { ...ALL_TOOLS, objectType: 1, frames: 24 },
  // Without a common window, ffmpeg predicts the right channel only if the left is predicted too.
  'long-term-prediction': { ...ALL_TOOLS, objectType: 4, midSide: 1, frames: 24 },
  surround: { ...ALL_TOOLS, configuration: 6, frames: 6 },
  'back-centre': { configuration: 11, frames: 4 },
  'back-pair': { configuration: 12, frames: 4 },
  'program-with-falling-tags': { configuration: 0, frames: 6 },
  coupling: { ...ALL_TOOLS, configuration: 0, couplings: [0, 1], frames: 8 },
  ...Object.fromEntries([8000, 11025, 12000, 22050, 48000].map((rate) => [`sbr-on-${rate}`, withSbr({}, { rate })])),
  'sbr-in-mono': withSbr({}, { configuration: 1, hasCrc: true }),
  'sbr-in-surround': withSbr({}, { configuration: 6, frames: 6 }),
  'sbr-with-coupling': withSbr({}, { configuration: 0, couplings: [1, 0], frames: 6 }),
  'sbr-resets': withSbr({ resets: (frame) => frame % 3 === 2 }, { frames: 24 }),
  'sbr-before-a-header': withSbr({ hasHeader: (frame) => frame % 5 === 3 }),
  'down-sampled-sbr': withSbr({ isDownsampled: true }),
  // prettier-ignore
  ...{
    'stereo-in-10-and-20-bands': withStereo([[0, 0], [4, 4], [1, 3]]),
    'stereo-in-34-bands': withStereo([[2, 2], [5, 5], [0, 2]]),
    'stereo-that-changes-its-bands': withStereo([[1, 1], [2, 1]]),
    'stereo-without-some-parameters': withStereo([[1], [undefined, 1], []]),
    'stereo-phases': withStereo([[2, 2], [1, 5], [0, 2]], { hasPhases: true }),
    'stereo-phases-in-20-bands': withStereo([[1, 4], [0, 0]], { hasPhases: true }),
  },
};
