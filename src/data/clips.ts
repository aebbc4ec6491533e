import { checkChoice, checkInteger, invalidArgument } from '../common/arguments.js';
import { AudioError, detailsOf } from '../common/errors.js';
import { checkLogMelOptions, type LogMelOptions } from '../dsp/log-mel.js';
import { unwrapTensor } from '../ops/tensors.js';
import type { AudioSource } from '../source/open.js';
import { type Clip, type ClipRequest, job } from '../pool/jobs/clip.js';
import type { Task } from '../pool/job.js';
import { type PoolOptions, resolvePoolOptions, runJob } from '../pool/run-job.js';
import { borrowed, nameOf } from '../pool/sources.js';
import { reportWarnings } from '../pool/warnings.js';
import { PURPOSE, randomFor } from '../common/random.js';
import { type OrderOptions, SourceOrder, type Sources } from './source-order.js';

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

/** The options that `dataset` and `datasetFromDirectory` share. All of `load`'s apply to each source. */
export interface ClipOptions extends PoolOptions, OrderOptions {
  /** Takes `desiredSamples` from a random place in each longer source, and decodes only those. */
  randomCrop?: boolean;
  /** Gives log-mel features, `[frames, mels, channels]`, in place of samples. It takes `logMelSpectrogram`'s options. */
  logMel?: boolean | LogMelOptions;
  /**
   * What a source that cannot be read leads to. `'throw'` (default) ends the epoch. `'skip'` leaves the source out with
   * a warning. A function is told instead, and the source is skipped unless the function throws.
   */
  onError?: 'throw' | 'skip' | ((error: AudioError, failed: { index: number; source: AudioSource }) => unknown);
  /** Called after each source. */
  onProgress?: (progress: Progress) => void;
  /** The number of the first epoch, to resume a seeded run. Default 0. */
  initialEpoch?: number;
}

/** A clip, and which source it is from. */
export interface NamedClip extends Clip {
  index: number;
  name: string;
}

function checkClipOptions(options: ClipOptions): void {
  resolvePoolOptions(options);
  const { randomCrop = false, logMel, onError = 'throw', onProgress, desiredSamples = -1 } = options;
  if (checkChoice('randomCrop', randomCrop, [true, false]) && desiredSamples < 0) {
    throw invalidArgument('desiredSamples', 'the length of the crop when randomCrop is set', options.desiredSamples);
  }
  if (logMel) {
    checkLogMelOptions(logMel === true ? {} : logMel, options.rate);
    checkChoice('dtype, with logMel,', options.dtype ?? 'float32', ['float32']);
  }
  if (typeof onError !== 'function') checkChoice('onError, unless it is a function,', onError, ['throw', 'skip']);
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalidArgument('onProgress', 'a function', onProgress);
  }
}

/** The clips of a list of sources, epoch after epoch. They are typed arrays: no tensor exists yet. */
export class Clips {
  /** The clips in an epoch, if that is known. It is not if sources may be skipped. */
  readonly size?: number;
  /** Sources skipped in the latest epoch. */
  skipped = 0;
  private readonly options: ClipOptions;
  private readonly order: SourceOrder;
  private nextEpoch: number;

  constructor(sources: Sources, options: ClipOptions) {
    checkClipOptions(options);
    this.options = { ...options };
    this.order = new SourceOrder(sources, options);
    this.nextEpoch = checkInteger('initialEpoch', options.initialEpoch ?? 0, 0);
    if ((options.onError ?? 'throw') === 'throw') this.size = this.order.size;
  }

  /** An epoch gets its number when its first clip is asked for, since `fitDataset` makes an iterator that it never uses. */
  async *epoch(signal: AbortSignal): AsyncGenerator<NamedClip, void> {
    const { options } = this;
    const progress: Progress = { epoch: this.nextEpoch++, done: 0, skipped: 0, total: this.order.size };
    this.skipped = 0;
    for await (const { task, result, error, warnings } of runJob(job, this.tasks(progress.epoch), {
      ...options,
      signal,
    })) {
      reportWarnings(warnings, options);
      if (error) {
        await this.skipOrThrow(error, task);
        this.skipped = ++progress.skipped;
      }
      progress.done++;
      options.onProgress?.({ ...progress });
      if (result) yield { ...result, index: task.input.index, name: task.name as string };
    }
  }

  private async *tasks(epoch: number): AsyncGenerator<Task<ClipRequest>> {
    const { randomCrop, logMel: features } = this.options;
    const logMel = features === true ? {} : features || undefined;
    for await (const [index, given] of this.order.epoch(epoch)) {
      const source = borrowed(unwrapTensor(given));
      const cropAt = randomCrop ? randomFor(this.order.seed, PURPOSE.crop, epoch, index) : undefined;
      yield { source, name: nameOf(source) || `sources[${index}]`, input: { index, cropAt, logMel } };
    }
  }

  private async skipOrThrow(error: AudioError, { source, input }: Task<ClipRequest>): Promise<void> {
    const { onError = 'throw' } = this.options;
    if (onError === 'throw') throw error;
    if (onError !== 'skip') return void (await onError(error, { index: input.index, source }));
    const details = { ...detailsOf(error), cause: error, argument: undefined };
    reportWarnings([new AudioError(error.code, `skipped: ${error.problem}`, details)], this.options);
  }
}
