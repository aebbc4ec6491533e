import type { Fields } from '../catalog/entry.js';
import type { OrderOptions } from '../catalog/source-order.js';
import { checkCallback, checkChoice, checkInteger, invalidArgument } from '../common/arguments.js';
import type { AudioError } from '../common/errors.js';
import { checkLogMelOptions, type LogMelOptions } from '../dsp/log-mel.js';
import { type CepstrumOptions, resolveMfccOptions } from '../dsp/mfcc.js';
import type { ClipRequest } from '../pool/jobs/clip.js';
import { type PoolOptions, resolvePoolOptions } from '../pool/run-job.js';
import { LOAD_OPTION_NAMES } from '../resource/decode.js';
import type { LoadOptions } from '../resource/options.js';
import type { AudioSource } from '../source/open.js';
import type { AugmentOptions } from './augment.js';

/** How far an epoch has come. */
export interface Progress {
  /** The number of the epoch, from `initialEpoch`. */
  epoch: number;
  /** Sources dealt with so far, the skipped ones included. */
  done: number;
  /** Sources skipped so far. */
  skipped: number;
  /** Sources in the epoch, unless they come from an iterable. */
  total?: number;
}

/** The options that all datasets of clips share. All of `load`'s apply to each source. */
export interface ClipOptions extends PoolOptions, OrderOptions {
  /** Takes `desiredSamples` from a random place in each longer source, and decodes only those. */
  randomCrop?: boolean;
  /** Gives log-mel features, `[frames, mels, channels]`, in place of samples. It takes `logMelSpectrogram`'s options. */
  logMel?: boolean | LogMelOptions;
  /** Gives MFCCs, `[frames, coefficients, channels]`, in place of samples. It takes `mfcc`'s options. */
  mfcc?: boolean | (LogMelOptions & CepstrumOptions);
  /** Random changes to each clip, which the workers make. */
  augment?: AugmentOptions;
  /** Batches clips of like length, by sorting this many batches' worth at a time. `true` is 16. */
  bucket?: boolean | number;
  /**
   * What a source that cannot be read leads to. `'throw'` (default) ends the epoch. `'skip'` leaves the source out with
   * a warning. A function is told instead, and the source is skipped unless the function throws.
   */
  onError?:
    'throw' | 'skip' | ((error: AudioError, failed: { index: number; source: AudioSource; row?: Fields }) => unknown);
  /** Called after each source. */
  onProgress?: (progress: Progress) => void;
  /** The number of the first epoch, to resume a seeded run. Default 0. */
  initialEpoch?: number;
  /** The elements of the first epoch that were taken before a seeded run stopped. They are not decoded. Default 0. */
  initialStep?: number;
}

/** The names of {@link ClipOptions}, and `batchSize`. */
export const CLIP_OPTION_NAMES = [
  ...LOAD_OPTION_NAMES,
  ...Object.keys({
    ...{ workers: 0, prefetch: 0, shuffle: 0, seed: 0, shuffleBuffer: 0, shard: 0, randomCrop: 0, logMel: 0, mfcc: 0 },
    ...{ augment: 0, bucket: 0, onError: 0, onProgress: 0, initialEpoch: 0, initialStep: 0, batchSize: 0 },
  } satisfies Record<Exclude<keyof ClipOptions, keyof LoadOptions> | 'batchSize', 0>),
];

/** The options of the features that are wanted, if any. */
export function featureOptions({ logMel, mfcc }: ClipOptions): Pick<ClipRequest, 'logMel' | 'mfcc'> {
  return { logMel: logMel === true ? {} : logMel || undefined, mfcc: mfcc === true ? {} : mfcc || undefined };
}

/** Checks the options, apart from those of the order and the fields of `augment`. */
export function checkClipOptions(options: ClipOptions): void {
  resolvePoolOptions(options);
  const { randomCrop = false, augment, bucket = false, onError = 'throw', onProgress } = options;
  if (checkChoice('randomCrop', randomCrop, [true, false]) && (options.desiredSamples ?? -1) < 0) {
    throw invalidArgument('desiredSamples', 'the length of the crop when randomCrop is set', options.desiredSamples);
  }
  const { logMel, mfcc } = featureOptions(options);
  if (logMel && mfcc) throw invalidArgument('mfcc', 'left out when logMel is set', options.mfcc);
  if (logMel) checkLogMelOptions(logMel, options.rate);
  else if (mfcc) resolveMfccOptions(mfcc, options.rate);
  else if (augment?.freqMask !== undefined) throw invalidArgument('logMel', 'set for augment.freqMask', logMel);
  const needsFloats = (['logMel', 'mfcc', 'augment'] as const).find((name) => options[name]);
  if (needsFloats) checkChoice(`dtype, with ${needsFloats},`, options.dtype ?? 'float32', ['float32']);
  if (typeof bucket !== 'boolean') checkInteger('bucket, unless it is true or false,', bucket, 1);
  if (typeof onError !== 'function') checkChoice('onError, unless it is a function,', onError, ['throw', 'skip']);
  checkCallback('onProgress', onProgress);
  checkInteger('initialEpoch', options.initialEpoch ?? 0, 0);
  checkInteger('initialStep', options.initialStep ?? 0, 0);
}
