import { type Tensor, tensor, type Tensor1D, tensor1d, type TensorContainer } from '@tensorflow/tfjs-core';
import type { Dataset } from '@tensorflow/tfjs-data';
import { checkInteger } from '../common/arguments.js';
import { warnByDefault } from '../common/warnings.js';
import { batchCount, checkAlike, inBatches, mismatch, rateMismatch, stackClips } from './batches.js';
import { type ClipOptions, Clips, type NamedClip } from './clips.js';
import { DeferredDataset } from './deferred-dataset.js';
import { batched, type DeferredElements, deferredElements } from './deferred.js';
import type { Sources } from './source-order.js';

/** Options of {@link dataset}. */
export interface DatasetOptions extends ClipOptions {
  /** Gives batches of this many clips, each padded with zeros to the batch's longest, with their lengths. */
  batchSize?: number;
}

/** An element of {@link dataset}. */
export type AudioElement = {
  /** `[samples, channels]`, or with `logMel`, `[frames, mels, channels]`. */
  audio: Tensor;
  /** Samples a second. */
  rate: number;
  /** The place of its source among all the sources, before shuffling and sharding. */
  index: number;
};

/** An element of {@link dataset} with `batchSize`. */
export type AudioBatch = {
  /** `[clips, samples, channels]`, or with `logMel`, `[clips, frames, mels, channels]`. */
  audio: Tensor;
  /** The samples or frames of each clip before the batch was padded, as int32. */
  lengths: Tensor1D;
  /** Samples a second. */
  rate: number;
  /** The place of each clip's source among all the sources, as int32. */
  index: Tensor1D;
};

/** A `tf.data.Dataset` of audio, which also works with `for await`. */
export type AudioDataset<T extends TensorContainer> = DeferredDataset<T> & {
  /** Sources that `onError` has skipped in the latest epoch. */
  readonly skipped: number;
};

/** Gives a dataset its count of skipped sources. */
export function withSkipCount<T extends TensorContainer, Raw>(
  dataset: DeferredDataset<T, Raw>,
  clips: Clips,
): AudioDataset<T> {
  return Object.defineProperty(dataset, 'skipped', { get: () => clips.skipped }) as unknown as AudioDataset<T>;
}

/** Single clips. Its `batch` gives what tf.data's would, but faster, and refuses to mix rates. */
class ClipDataset extends DeferredDataset<AudioElement, NamedClip> {
  constructor(
    elements: DeferredElements<NamedClip>,
    private readonly options: ClipOptions,
  ) {
    super(elements, ({ data, shape, rate, index }) => ({ audio: tensor(data, shape), rate, index }));
  }

  override batch(batchSize: number, smallLastBatch = true): Dataset<TensorContainer> {
    const batches = batched(this.elements, checkInteger('batchSize', batchSize, 1), smallLastBatch);
    return new DeferredDataset(batches, (clips: NamedClip[]) => this.stack(clips));
  }

  protected override derive(elements: DeferredElements<NamedClip>): ClipDataset {
    return new ClipDataset(elements, this.options);
  }

  private stack(clips: NamedClip[]): TensorContainer {
    const [first] = clips;
    for (const clip of clips) {
      checkAlike(first, clip);
      if (clip.shape[0] === first.shape[0]) continue;
      throw mismatch(first, clip, ({ shape }) => `a length of ${shape[0]}`, 'desiredSamples, or batchSize for padding');
    }
    const audio = stackClips(clips, this.options);
    return { audio, rate: tensor1d(clips.map(({ rate }) => rate)), index: tensor1d(clips.map(({ index }) => index)) };
  }
}

/** Clips of one length stack without complaint after a `map`, where nothing can check their rates. So this warns. */
async function* watchingRates(clips: AsyncIterable<NamedClip>): AsyncGenerator<NamedClip, void> {
  let first: NamedClip | undefined;
  let hasWarned = false;
  for await (const clip of clips) {
    first ??= clip;
    if (!hasWarned && (hasWarned = clip.rate !== first.rate)) warnByDefault(rateMismatch(first, clip));
    yield clip;
  }
}

/**
 * Decodes many sources on all cores. It gives `{ audio, rate, index }` for each, in order unless `shuffle` is set, or
 * with `batchSize`, padded batches. Each pass over it is a new epoch.
 *
 * @example
 * const clips = tfio.audio.dataset(['speech.flac', 'speech.mp3'], { rate: 8000, mono: true });
 * await clips.forEachAsync(({ audio, index }) => console.log(index, audio.shape));
 */
export function dataset(sources: Sources, options: DatasetOptions & { batchSize: number }): AudioDataset<AudioBatch>;
/** Without `batchSize`, each element is one clip. */
export function dataset(sources: Sources, options?: DatasetOptions): AudioDataset<AudioElement>;
export function dataset(
  sources: Sources,
  options: DatasetOptions = {},
): AudioDataset<AudioBatch> | AudioDataset<AudioElement> {
  const clips = new Clips(sources, options);
  const { batchSize, signal, desiredSamples = -1 } = options;
  if (batchSize === undefined) {
    const open = (pass: AbortSignal): AsyncGenerator<NamedClip, void> =>
      desiredSamples >= 0 && options.rate === undefined ? watchingRates(clips.epoch(pass)) : clips.epoch(pass);
    return withSkipCount(new ClipDataset(deferredElements(open, clips.size ?? null, signal), options), clips);
  }
  const size = batchCount(clips.size, checkInteger('batchSize', batchSize, 1));
  const batches = deferredElements((pass) => inBatches(clips.epoch(pass), batchSize), size, signal);
  const toTensors = (batch: NamedClip[]): AudioBatch => ({
    audio: stackClips(batch, options),
    lengths: tensor1d(Int32Array.from(batch, ({ shape }) => shape[0])),
    rate: batch[0].rate,
    index: tensor1d(Int32Array.from(batch, ({ index }) => index)),
  });
  return withSkipCount(new DeferredDataset(batches, toTensors), clips);
}
