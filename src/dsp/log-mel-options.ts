import {
  checkOptionNames,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
} from '../common/arguments.js';
import { type Framing, MAX_FRAME_SIZE, PADDINGS, WINDOW_FUNCTIONS } from './spectral/framing.js';
import { checkMelRange, MAX_MELS, MEL_NORMS, MEL_SCALES, type MelFilters } from './spectral/mel.js';

const LOGS = ['db', 'ln', 'log10', 'none'] as const;
const WHISPER_RATE = 16000;
/** The logarithm's kernel needs a normal float32. */
export const LEAST_FLOOR = 1.2e-38;

/** Everything that defines a log-mel spectrogram. */
export interface LogMelSettings extends Framing, MelFilters {
  /** Whose features to reproduce. It sets the default of every other option. Default `'tfio'`. */
  preset: 'tfio' | 'librosa' | 'whisper';
  /** The filters sum magnitudes (1) or their squares (2). */
  power: 1 | 2;
  /** The logarithm. `'db'` is 10 log10 of a power and 20 log10 of a magnitude; `'none'` gives the plain mel sums. */
  log: (typeof LOGS)[number];
  /** Added before the logarithm. */
  logOffset: number;
  /** The least value whose logarithm is taken. Default -100 dB. */
  floor: number;
  /** Values more than this many decibels below the clip's largest are raised to that level. `null` turns it off. */
  topDb: number | null;
  /** Multiplies the logarithm. */
  scale: number;
  /** Added after `scale`. */
  shift: number;
  /** Leaves out the last frame, as Whisper does. */
  dropLastFrame: boolean;
  /**
   * `true` gives each clip a mean of 0 and a variance of 1, which helps a network to learn. `'bands'` does so for each
   * band, as Kaldi's CMVN does. It comes last, covers all of a clip's channels, and turns silence into zeros.
   */
  normalize: boolean | 'bands';
}

/** Options of a log-mel spectrogram. They are plain data, so they can be sent to a worker. */
export type LogMelOptions = Partial<LogMelSettings>;

type Preset = Omit<LogMelSettings, 'preset' | 'fmax' | 'floor'>;

const TFIO: Preset = {
  nfft: 512,
  window: 400,
  stride: 160,
  padding: 'end',
  windowFunction: 'tensorflow',
  dropLastFrame: false,
  power: 1,
  mels: 80,
  fmin: 0,
  melScale: 'tensorflow',
  melNorm: 'none',
  log: 'db',
  logOffset: 0,
  topDb: 80,
  scale: 1,
  shift: 0,
  normalize: false,
};
const LIBROSA: Preset = {
  ...TFIO,
  nfft: 2048,
  window: 2048,
  stride: 512,
  padding: 'center',
  windowFunction: 'hann',
  power: 2,
  mels: 128,
  melScale: 'slaney',
  melNorm: 'slaney',
};
const WHISPER: Preset = {
  ...LIBROSA,
  nfft: 400,
  window: 400,
  stride: 160,
  padding: 'reflect',
  dropLastFrame: true,
  mels: 80,
  log: 'log10',
  scale: 0.25,
  shift: 1,
};
const PRESETS = { tfio: TFIO, librosa: LIBROSA, whisper: WHISPER };
const OPTION_NAMES = ['preset', 'fmax', 'floor', ...Object.keys(TFIO)];

/** The preset's values with the options laid over them, mostly unchecked. */
function applyPreset(options: LogMelOptions, rate: number): LogMelSettings {
  const preset = checkChoice('preset', options.preset ?? 'tfio', ['tfio', 'librosa', 'whisper']);
  const floor = (options.power ?? PRESETS[preset].power) === 2 ? 1e-10 : 1e-5;
  const settings = { ...PRESETS[preset], preset, fmax: rate / 2, floor };
  if (options.nfft !== undefined) settings.window = options.nfft;
  else if (options.window !== undefined) {
    const window = checkInteger('window', options.window, 1, MAX_FRAME_SIZE);
    if (window > settings.nfft) settings.nfft = 2 ** Math.ceil(Math.log2(window));
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) Object.assign(settings, { [name]: value });
  }
  return settings;
}

/** Checks the options for audio at `rate`, and fills in the defaults. */
export function resolveLogMelOptions(options: LogMelOptions, rate: number): LogMelSettings {
  checkNumber('rate', rate, 1);
  checkOptionNames(options, OPTION_NAMES);
  const settings = applyPreset(options, rate);
  if (settings.preset === 'whisper' && rate !== WHISPER_RATE) {
    throw invalidArgument('rate', `${WHISPER_RATE} for the whisper preset (resample first)`, rate);
  }
  checkInteger('nfft', settings.nfft, 1, MAX_FRAME_SIZE);
  const padding = checkChoice('padding', settings.padding, PADDINGS);
  const centred = padding === 'center' || padding === 'reflect';
  checkInteger('window', settings.window, 1, centred ? settings.nfft : MAX_FRAME_SIZE);
  checkInteger('stride', settings.stride, 1);
  checkChoice('windowFunction', settings.windowFunction, WINDOW_FUNCTIONS);
  checkChoice('dropLastFrame', settings.dropLastFrame, [false, true]);
  checkChoice('power', settings.power, [1, 2]);
  checkInteger('mels', settings.mels, 1, MAX_MELS);
  checkMelRange(rate, settings.fmin, settings.fmax);
  checkChoice('melScale', settings.melScale, MEL_SCALES);
  checkChoice('melNorm', settings.melNorm, MEL_NORMS);
  checkChoice('log', settings.log, LOGS);
  checkNumber('logOffset', settings.logOffset, 0);
  checkNumber('floor', settings.floor, LEAST_FLOOR);
  if (settings.topDb !== null) checkNumber('topDb', settings.topDb, 0);
  if (checkNumber('scale', settings.scale) <= 0) throw invalidArgument('scale', 'above 0', settings.scale);
  checkNumber('shift', settings.shift);
  checkChoice('normalize', settings.normalize, [false, true, 'bands']);
  return settings;
}

/** Throws an `INVALID_ARGUMENT` for bad options. Without a `rate`, what depends on it is left to be checked later. */
export function checkLogMelOptions(options: LogMelOptions, rate?: number): void {
  checkOptions(options);
  resolveLogMelOptions(options, rate ?? (options.preset === 'whisper' ? WHISPER_RATE : Number.MAX_SAFE_INTEGER));
}
