import {
  checkOptionNames,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalidArgument,
} from '../common/arguments.js';
import {
  LOG_MEL_OPTION_NAMES,
  type LogMelSettings,
  LOGS,
  PRESET_RATES,
  PRESETS,
  type ResolvedLogMel,
} from './log-mel-presets.js';
import { fftSizeFor, MAX_FRAME_SIZE, PADDINGS, WINDOW_FUNCTIONS } from './spectral/framing.js';
import { checkMelRange, MAX_MELS, MEL_NORMS, MEL_SCALES } from './spectral/mel.js';

export type { LogMelSettings, ResolvedLogMel };

/** Sizes Kaldi's frames while the real rate is unknown. */
const STAND_IN_RATE = 16000;
/** The logarithm's kernel needs a normal float32. */
export const LEAST_FLOOR = 1.2e-38;

/** Options of a log-mel spectrogram. They are plain data, so they can be sent to a worker. */
export type LogMelOptions = Partial<LogMelSettings>;

/** The preset's values with the options laid over them, mostly unchecked. */
function applyPreset(options: LogMelOptions, rate: number, fmax: number): ResolvedLogMel {
  const preset = checkChoice('preset', options.preset ?? 'tfio', Object.keys(PRESETS) as ResolvedLogMel['preset'][]);
  const defaults = PRESETS[preset](rate);
  const floor = (options.power ?? defaults.power) === 2 ? 1e-10 : 1e-5;
  const settings = { fmax, floor, ...defaults, preset };
  if (options.nfft !== undefined) settings.window = options.nfft;
  else if (options.window !== undefined) {
    const window = checkInteger('window', options.window, 1, MAX_FRAME_SIZE);
    if (window > settings.nfft || preset === 'kaldi') settings.nfft = fftSizeFor(window);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) Object.assign(settings, { [name]: value });
  }
  return settings;
}

/** Checks the options for audio at `rate`, whose spectrum ends at `nyquist`, and fills in the defaults. */
export function resolveLogMelOptions(options: LogMelOptions, rate: number, nyquist = rate / 2): ResolvedLogMel {
  checkNumber('rate', rate, 1);
  checkOptionNames(options, LOG_MEL_OPTION_NAMES);
  const settings = applyPreset(options, rate, nyquist);
  const onlyRate = PRESET_RATES[settings.preset] ?? rate;
  if (rate !== onlyRate) {
    throw invalidArgument('rate', `${onlyRate} for the ${settings.preset} preset (resample first)`, rate);
  }
  checkInteger('nfft', settings.nfft, 1, MAX_FRAME_SIZE);
  const padding = checkChoice('padding', settings.padding, PADDINGS);
  const centred = padding === 'center' || padding === 'reflect';
  checkInteger('window', settings.window, 1, centred ? settings.nfft : MAX_FRAME_SIZE);
  checkInteger('stride', settings.stride, 1);
  checkChoice('removeDc', settings.removeDc, [false, true]);
  checkNumber('preemphasis', settings.preemphasis, 0, 1);
  checkChoice('windowFunction', settings.windowFunction, WINDOW_FUNCTIONS);
  checkChoice('dropLastFrame', settings.dropLastFrame, [false, true]);
  checkChoice('power', settings.power, [1, 2]);
  checkInteger('mels', settings.mels, 1, MAX_MELS);
  checkMelRange(nyquist * 2, settings.fmin, settings.fmax);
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
export function checkLogMelOptions(options: LogMelOptions, rate?: number): ResolvedLogMel {
  checkOptions(options);
  const known = rate ?? PRESET_RATES[options.preset ?? 'tfio'];
  if (known !== undefined) return resolveLogMelOptions(options, known);
  return resolveLogMelOptions(options, STAND_IN_RATE, Number.MAX_SAFE_INTEGER);
}
