import { type Conditioning, fftSizeFor, type Framing } from './spectral/framing.js';
import type { MelFilters } from './spectral/mel.js';

/** The values of {@link LogMelSettings.log}. */
export const LOGS = ['db', 'ln', 'log10', 'none'] as const;

/** Everything that defines a log-mel spectrogram. */
export interface LogMelSettings extends Framing, Partial<Conditioning>, MelFilters {
  /** Whose features to reproduce. It sets the default of every other option. Default `'tfio'`. */
  preset: 'tfio' | 'librosa' | 'whisper' | 'kaldi' | 'yamnet' | 'vggish';
  /** The filters sum magnitudes (1) or their squares (2). */
  power: 1 | 2;
  /** The logarithm. `'db'` is 10 log10 of a power and 20 log10 of a magnitude; `'none'` gives the plain mel sums. */
  log: (typeof LOGS)[number];
  /** Added before the logarithm. */
  logOffset: number;
  /** The least value whose logarithm is taken. Default -100 dB, and 2^-23 for Kaldi. */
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
  normalize?: boolean | 'bands';
}

/** The same with every default filled in. */
export type ResolvedLogMel = Required<LogMelSettings>;

/** The defaults that a preset sets. Without `fmax` and `floor`, they are the Nyquist frequency and -100 dB. */
type Preset = Omit<ResolvedLogMel, 'preset' | 'fmax' | 'floor'> & Partial<Pick<ResolvedLogMel, 'fmax' | 'floor'>>;

/** The least value whose logarithm Kaldi takes: float32's epsilon. */
export const KALDI_FLOOR = 2 ** -23;

/** The rates of the presets whose models take no other. */
export const PRESET_RATES: Partial<Record<ResolvedLogMel['preset'], number>> = {
  whisper: 16000,
  yamnet: 16000,
  vggish: 16000,
};

const TFIO: Preset = {
  nfft: 512,
  window: 400,
  stride: 160,
  padding: 'end',
  removeDc: false,
  preemphasis: 0,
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
const VGGISH: Preset = {
  ...TFIO,
  padding: 'none',
  windowFunction: 'hann',
  mels: 64,
  fmin: 125,
  fmax: 7500,
  log: 'ln',
  logOffset: 0.01,
  topDb: null,
};

/** Kaldi's frames are 25 ms long and 10 ms apart at every rate. */
function kaldi(rate: number): Preset {
  const window = Math.floor(rate / 40);
  return {
    ...TFIO,
    nfft: fftSizeFor(window),
    window,
    stride: Math.floor(rate / 100),
    padding: 'none',
    removeDc: true,
    preemphasis: 0.97,
    windowFunction: 'povey',
    power: 2,
    mels: 23,
    fmin: 20,
    log: 'ln',
    floor: KALDI_FLOOR,
    topDb: null,
  };
}

/** Each preset's defaults for audio at a rate. */
export const PRESETS: Record<ResolvedLogMel['preset'], (rate: number) => Preset> = {
  tfio: () => TFIO,
  librosa: () => LIBROSA,
  whisper: () => WHISPER,
  kaldi,
  yamnet: () => ({ ...VGGISH, logOffset: 0.001 }),
  vggish: () => VGGISH,
};

/** The name of every log-mel option. */
export const LOG_MEL_OPTION_NAMES = ['preset', 'fmax', 'floor', ...Object.keys(TFIO)];
