import { checkChoice, checkInteger, checkNumber, checkOptions } from '../common/arguments.js';
import { allocate } from './allocate.js';
import { type LogMel, logMelFrames, logMelOfClips } from './log-mel.js';
import { checkLogMelOptions, type LogMelOptions, type ResolvedLogMel } from './log-mel-options.js';
import { KALDI_FLOOR } from './log-mel-presets.js';
import { multiplyByBands } from './spectral/bands.js';
import { ClipLevels } from './spectral/clip-levels.js';
import { cosineBands } from './spectral/mel.js';
import { Workspace } from './spectral/workspace.js';
import type { WaveLayout } from './waves.js';

/** What turns log-mel frames into cepstral coefficients. */
export interface CepstrumOptions {
  /** How many coefficients to keep. Default 20 for the librosa preset and otherwise 13, or `mels` if that is fewer. */
  coefficients?: number;
  /** Multiplies coefficient i, from 0, by 1 + lifter / 2 × sin(πi / lifter). Default 22 for Kaldi, otherwise 0: none. */
  lifter?: number;
  /** Replaces the first coefficient with the natural logarithm of the frame's energy. Default true for Kaldi only. */
  energy?: boolean;
}

/** Everything that defines MFCCs. `normalize` applies to the coefficients. */
export type MfccSettings = ResolvedLogMel & Required<CepstrumOptions>;

/** Checks the options for audio at `rate`, and fills in the defaults. Without a rate, it checks what it can. */
export function resolveMfccOptions(options: LogMelOptions & CepstrumOptions, rate?: number): MfccSettings {
  checkOptions(options);
  const { coefficients, lifter, energy, ...melOptions } = options;
  const settings = checkLogMelOptions(melOptions, rate);
  const { preset, mels } = settings;
  return {
    ...settings,
    coefficients: checkInteger('coefficients', coefficients ?? Math.min(mels, preset === 'librosa' ? 20 : 13), 1, mels),
    lifter: checkNumber('lifter', lifter ?? (preset === 'kaldi' ? 22 : 0), 0),
    energy: checkChoice('energy', energy ?? preset === 'kaldi', [false, true]),
  };
}

/** The MFCCs of one interleaved clip, as `[channels, frames, coefficients]`. */
export function mfcc(
  interleaved: Float32Array,
  channels: number,
  rate: number,
  options: LogMelOptions & CepstrumOptions = {},
): LogMel {
  const layout = { clips: 1, samples: interleaved.length / channels, channels };
  return mfccOfClips(interleaved, layout, rate, resolveMfccOptions(options, rate));
}

/** The MFCCs of each clip's channels in turn, as `[clips × channels, frames, coefficients]`. */
export function mfccOfClips(waves: Float32Array, layout: WaveLayout, rate: number, settings: MfccSettings): LogMel {
  const { coefficients, lifter, preset, mels, normalize } = settings;
  const frames = logMelFrames(layout.samples, settings);
  const energies = settings.energy ? allocate([layout.clips * layout.channels, frames]) : undefined;
  const logMel = logMelOfClips(waves, layout, rate, { ...settings, normalize: false }, energies);
  const data = multiplyByBands(logMel.data, cosineBands(mels, coefficients, preset === 'tfio' ? Math.SQRT2 : 1));
  for (let term = 1; term < coefficients && lifter > 0; term++) {
    const gain = 1 + (lifter / 2) * Math.sin((Math.PI * term) / lifter);
    for (let i = term; i < data.length; i += coefficients) data[i] *= gain;
  }
  energies?.forEach((energy, frame) => (data[frame * coefficients] = Math.log(Math.max(energy, KALDI_FLOOR))));
  const size = layout.channels * frames * coefficients;
  const levels = new ClipLevels(new Workspace(), coefficients);
  for (let at = 0; at < data.length; at += size) levels.adjust(data.subarray(at, at + size), -Infinity, normalize);
  return { data, shape: [logMel.shape[0], frames, coefficients] };
}
