import { checkOptions, invalidArgument } from '../common/arguments.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { logMel, type LogMelOptions } from '../dsp/log-mel.js';
import { type CepstrumOptions, mfcc as mfccOfClip } from '../dsp/mfcc.js';
import { resampleClips } from '../dsp/resample-clips.js';
import { asFloats, type Samples } from '../dsp/samples.js';
import { type AudioClip, clipOf, isSamples, type PlainWave, waveOf } from './clip.js';

/** Features in a plain array, as a model's input tensor is made from. */
export interface Features {
  /** The values, with the last axis running fastest. */
  data: Float32Array;
  /** The length of each axis. */
  shape: number[];
}

/**
 * Changes the sample rate of mono samples. The result has floor(samples × rateOut / rateIn) samples and no delay.
 *
 * @example
 * import { resample } from 'tfjs-audio-io/core';
 * resample(new Float32Array(44100), 44100, 16000).length; // 16000
 */
export function resample(wave: Samples, rateIn: number, rateOut: number): Float32Array;
/** The same for interleaved samples. */
export function resample(wave: Exclude<PlainWave, Samples>, rateIn: number, rateOut: number): AudioClip;
/** The same for a clip, which knows its rate. */
export function resample(clip: AudioClip<Samples>, rateOut: number): AudioClip;
export function resample(wave: PlainWave, first: number, second?: number): Float32Array | AudioClip {
  const knowsRate = second === undefined && !isSamples(wave);
  const { data, channels, rate } = waveOf(wave, knowsRate ? undefined : first);
  const rateOut = (knowsRate ? first : second) as number;
  if (channels > DEFAULT_LIMITS.channels)
    throw invalidArgument('wave.channels', `at most ${DEFAULT_LIMITS.channels}`, channels);
  const layout = { clips: 1, samples: data.length / channels, channels };
  const resampled = resampleClips(asFloats(data), layout, rate, rateOut);
  return isSamples(wave) ? resampled : clipOf(resampled, { rate: rateOut, channels });
}

/**
 * Spectrogram, mel filters and logarithm in one pass, with the presets and options of the tensor op. An array of mono
 * samples gives `[frames, mels]`, and `{ data, channels }` gives `[channels, frames, mels]`.
 *
 * @example
 * import { logMelSpectrogram } from 'tfjs-audio-io/core';
 * logMelSpectrogram(new Float32Array(480000), 16000, { preset: 'whisper' }).shape; // [3000, 80]
 */
export function logMelSpectrogram(wave: PlainWave, rate?: number, options: LogMelOptions = {}): Features {
  return featuresOf(logMel, wave, rate, options);
}

/**
 * Mel-frequency cepstral coefficients. An array of mono samples gives `[frames, coefficients]`, and
 * `{ data, channels }` gives `[channels, frames, coefficients]`.
 *
 * @example
 * import { mfcc } from 'tfjs-audio-io/core';
 * mfcc(new Float32Array(16000), 16000, { preset: 'kaldi' }).shape; // [98, 13]
 */
export function mfcc(wave: PlainWave, rate?: number, options: LogMelOptions & CepstrumOptions = {}): Features {
  return featuresOf(mfccOfClip, wave, rate, options);
}

function featuresOf(
  compute: typeof logMel,
  wave: PlainWave,
  rate: number | undefined,
  options: LogMelOptions,
): Features {
  const checked = waveOf(wave, rate);
  checkOptions(options);
  const { data, shape } = compute(asFloats(checked.data), checked.channels, checked.rate, options);
  return { data, shape: isSamples(wave) ? shape.slice(1) : shape };
}
