// The `augment` option. Every choice is drawn here from the seed, so that it does not matter which thread applies it.
import { listAudioFiles } from '#platform/catalog/audio-files';
import { checkInteger, checkNumber, checkOptionNames, checkOptions, invalidArgument } from '../common/arguments.js';
import { PURPOSE, randomFor } from '../common/random.js';
import type { Masking } from '../dsp/spectral/masks.js';
import { type Augmentation, SPEED_STEPS } from '../pool/jobs/augment.js';
import { isFile, locationOf } from '../pool/sources.js';
import { asBytes } from '../source/memory.js';
import type { AudioSource } from '../source/open.js';

/** `[least, most]`, between which a value is drawn evenly for each clip, or one fixed value. */
type Interval = readonly [least: number, most: number] | number;

/** What every step takes. */
interface Step {
  /** The share of the clips that get this step. Default 1. */
  probability?: number;
}

/** A step that uses recordings. */
interface RecordedStep extends Step {
  /** Recordings, of which each clip gets one, or one, or a folder of them. They are mixed to mono and resampled to fit. */
  sources: readonly AudioSource[] | string | URL;
}

/** A step that hides values. */
interface MaskStep extends Step {
  /** Each mask is narrower than this. */
  param: number;
  /** Masks in each clip. Default 1. */
  count?: number;
  /** What masked values become. Default 0. */
  value?: number;
}

/** Random changes to each clip, which differ from epoch to epoch. They apply in the order of these fields. */
export interface AugmentOptions {
  /** Plays the clip faster or slower, which changes its pitch too. From 0.25 to 4, in steps of 0.01. */
  speed?: Interval | (Step & { range: Interval });
  /** Convolves the clip with an impulse response. The clip keeps its timing, its length and its energy. */
  reverb?: RecordedStep;
  /** Adds a random part of a noise, at a signal-to-noise ratio `snr` in decibels, by default `[5, 20]`. */
  noise?: RecordedStep & { snr?: Interval };
  /** Changes the level, in decibels. */
  gain?: Interval | (Step & { range: Interval });
  /** Hides a run of fewer than `param` frames, or without `logMel`, samples. A number alone is `param`. */
  timeMask?: number | MaskStep;
  /** Hides a run of fewer than `param` bands of `logMel`. A number alone is `param`. */
  freqMask?: number | MaskStep;
}

/** Adds one step to a clip's augmentation. `random` gives the next of that step's numbers. */
type Draw = (random: () => number, extras: AudioSource[]) => Partial<Augmentation>;
type Given = Record<string, unknown>;

const MAX_DECIBELS = 200;
const MAX_MASKS = 65536;

function intervalOf(name: string, given: unknown, lowest: number, highest: number): (at: number) => number {
  const ends = typeof given === 'number' ? [given, given] : given;
  if (!Array.isArray(ends) || ends.length !== 2) throw invalidArgument(name, 'a number or [least, most]', given);
  const least = checkNumber(name, ends[0], lowest, highest);
  const most = checkNumber(`${name}[1]`, ends[1], least, highest);
  return (at) => least + at * (most - least);
}

/** The files of a folder, or else the one recording that a path or URL names. */
function filesAt(location: string): string[] {
  try {
    return isFile(location) ? listAudioFiles(location) : [location];
  } catch (error) {
    if ((error as { cause?: { code?: string } }).cause?.code === 'ENOTDIR') return [location];
    throw error;
  }
}

function recordingsOf(name: string, given: unknown): (at: number) => AudioSource {
  const location = locationOf(given as AudioSource);
  const isList = typeof given === 'object' && given !== null && Symbol.iterator in given && !asBytes(given);
  const all = location !== undefined ? filesAt(location) : isList ? [...(given as Iterable<AudioSource>)] : [];
  if (all.length === 0) throw invalidArgument(name, 'an array of sources, or a folder of audio files', given);
  return (at) => all[Math.floor(at * all.length)];
}

function maskingOf(name: string, { param, count = 1, value = 0 }: Given): Masking {
  return {
    param: checkInteger(`${name}.param`, param, 0),
    count: checkInteger(`${name}.count`, count, 0, MAX_MASKS),
    value: checkNumber(`${name}.value`, value),
  };
}

const MASK_FIELDS = ['param', 'count', 'value'];

/** For each step: its fields, of which a bare value is the first, and how to check them. */
const STEPS: Record<keyof AugmentOptions, { fields: string[]; prepare(name: string, given: Given): Draw }> = {
  speed: {
    fields: ['range'],
    prepare(name, { range }) {
      const speedAt = intervalOf(name, range, 0.25, 4);
      return (random) => ({ speed: Math.round(speedAt(random()) * SPEED_STEPS) / SPEED_STEPS });
    },
  },
  reverb: {
    fields: ['sources'],
    prepare(name, { sources }) {
      const responseAt = recordingsOf(`${name}.sources`, sources);
      return (random, extras) => ({ reverb: { extra: extras.push(responseAt(random())) - 1 } });
    },
  },
  noise: {
    fields: ['sources', 'snr'],
    prepare(name, { sources, snr = [5, 20] }) {
      const noiseAt = recordingsOf(`${name}.sources`, sources);
      const snrAt = intervalOf(`${name}.snr`, snr, -MAX_DECIBELS, MAX_DECIBELS);
      return (random, extras) => ({
        noise: { extra: extras.push(noiseAt(random())) - 1, at: random(), snr: snrAt(random()) },
      });
    },
  },
  gain: {
    fields: ['range'],
    prepare(name, { range }) {
      const gainAt = intervalOf(name, range, -MAX_DECIBELS, MAX_DECIBELS);
      return (random) => ({ gain: gainAt(random()) });
    },
  },
  timeMask: {
    fields: MASK_FIELDS,
    prepare(name, given) {
      const timeMask = maskingOf(name, given);
      return () => ({ timeMask });
    },
  },
  freqMask: {
    fields: MASK_FIELDS,
    prepare(name, given) {
      const freqMask = maskingOf(name, given);
      return () => ({ freqMask });
    },
  },
};

/** Gives a clip's augmentation, and the recordings that it needs. */
export type Augmenter = (seed: number, epoch: number, index: number) => [Augmentation, extras: AudioSource[]];

/** Checks the option. Each step has random numbers of its own, so adding one leaves the others as they were. */
export function augmenterFor(options: AugmentOptions): Augmenter {
  checkOptions(options, 'augment');
  checkOptionNames(options, Object.keys(STEPS));
  const steps = Object.entries(STEPS).flatMap(([key, { fields, prepare }], number) => {
    const value = options[key as keyof AugmentOptions];
    if (value === undefined || value === null || (value as unknown) === false) return [];
    const isBare = typeof value !== 'object' || Array.isArray(value);
    const given = (isBare ? { [fields[0]]: value } : value) as Given;
    checkOptionNames(given, [...fields, 'probability']);
    const probability = checkNumber(`augment.${key}.probability`, given.probability ?? 1, 0, 1);
    return [{ number, probability, draw: prepare(`augment.${key}`, given) }];
  });
  return (seed, epoch, index) => {
    const keys = [seed, PURPOSE.augment, epoch, index];
    const augmentation: Augmentation = { keys: [...keys, -1] };
    const extras: AudioSource[] = [];
    for (const { number, probability, draw } of steps) {
      let draws = 0;
      const random = (): number => randomFor(...keys, number, draws++);
      if (random() < probability) Object.assign(augmentation, draw(random, extras));
    }
    return [augmentation, extras];
  };
}
