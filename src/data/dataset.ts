import { type Tensor, tensor, type Tensor1D, tensor1d, type TensorContainer } from '@tensorflow/tfjs-core';
import { entryOf, type Fields, type Row } from '../catalog/entry.js';
import type { ItemList } from '../catalog/source-order.js';
import { checkInteger, invalidArgument } from '../common/arguments.js';
import { warnByDefault, warnOfUnknownOptions } from '../common/warnings.js';
import type { AudioSource } from '../source/open.js';
import { batchesOf, checkAlike, mismatch, rateMismatch, stackClips } from './batches.js';
import { CLIP_OPTION_NAMES, type ClipOptions } from './clip-options.js';
import { Clips, type NamedClip } from './clips.js';
import { DeferredDataset, type Lineage } from './deferred-dataset.js';
import { batched, type DeferredElements } from './deferred.js';

/** An array or another iterable of any length, or a function that gives one for each epoch. */
export type Sources = ItemList<AudioSource | Row> | (() => ItemList<AudioSource | Row>);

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
  /** The row, if the source came in one. */
  row?: Fields;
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
  /** The row of each clip, if the sources came in rows. */
  rows?: Fields[];
};

/** A `tf.data.Dataset` of audio, which also works with `for await`. */
export type AudioDataset<T extends TensorContainer> = DeferredDataset<T> & {
  /** Sources that `onError` has skipped in the latest epoch. */
  readonly skipped: number;
};

/** A dataset that is made of `clips`, with their count of skipped sources. */
export function datasetOfClips<T extends TensorContainer, Item, Raw>(
  clips: Clips<Item>,
  make: (lineage: Lineage) => DeferredDataset<T, Raw>,
): AudioDataset<T> {
  const made = make({ lastFailure: () => clips.lastFailure, isResumed: () => clips.isResumed });
  return Object.defineProperty(made, 'skipped', { get: () => clips.skipped }) as unknown as AudioDataset<T>;
}

function rowsOf(clips: readonly NamedClip[]): { rows?: Fields[] } {
  return clips.some(({ row }) => row) ? { rows: clips.map(({ row }) => row as Fields) } : {};
}

/** Single clips. Its `batch` gives what tf.data's would, but faster, and refuses to mix rates. */
class ClipDataset extends DeferredDataset<AudioElement, NamedClip> {
  constructor(
    elements: DeferredElements<NamedClip>,
    private readonly options: ClipOptions,
    lineage: Lineage,
  ) {
    const toTensors = ({ data, shape, rate, index, row }: NamedClip): AudioElement => ({
      audio: tensor(data, shape),
      rate,
      index,
      ...(row && { row }),
    });
    super(elements, toTensors, lineage);
  }

  override batch(batchSize: number, smallLastBatch = true): DeferredDataset<TensorContainer> {
    const batches = batched(this.elements, checkInteger('batchSize', batchSize, 1), smallLastBatch);
    return new DeferredDataset(batches, (clips: NamedClip[]) => this.stack(clips), this.lineage) as never;
  }

  protected override derive(elements: DeferredElements<NamedClip>): ClipDataset {
    return new ClipDataset(elements, this.options, this.lineage);
  }

  private stack(clips: NamedClip[]): TensorContainer {
    const [first] = clips;
    for (const clip of clips) {
      checkAlike(first, clip);
      if (clip.shape[0] === first.shape[0]) continue;
      throw mismatch(first, clip, ({ shape }) => `a length of ${shape[0]}`, 'desiredSamples, or batchSize for padding');
    }
    const audio = stackClips(clips, this.options);
    return {
      audio,
      rate: tensor1d(clips.map(({ rate }) => rate)),
      index: tensor1d(clips.map(({ index }) => index)),
      ...rowsOf(clips),
    };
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

/** Clips without labels: one at a time, or in padded batches. */
export function unlabelled<Item>(
  clips: Clips<Item>,
  batchSize?: number,
): AudioDataset<AudioBatch> | AudioDataset<AudioElement> {
  const { options } = clips;
  if (batchSize === undefined) {
    if (options.bucket) throw invalidArgument('batchSize', 'set for bucket', batchSize);
    const mayMixRates = (options.desiredSamples ?? -1) >= 0 && options.rate === undefined;
    const open = (signal: AbortSignal, passed: number): AsyncGenerator<NamedClip, void> =>
      mayMixRates ? watchingRates(clips.epoch(signal, passed)) : clips.epoch(signal, passed);
    return datasetOfClips(
      clips,
      (lineage) => new ClipDataset(clips.elements(open, clips.size ?? null), options, lineage),
    );
  }
  const toTensors = (batch: NamedClip[]): AudioBatch => ({
    audio: stackClips(batch, options),
    lengths: tensor1d(Int32Array.from(batch, ({ shape }) => shape[0])),
    rate: batch[0].rate,
    index: tensor1d(Int32Array.from(batch, ({ index }) => index)),
    ...rowsOf(batch),
  });
  return datasetOfClips(clips, (lineage) => new DeferredDataset(batchesOf(clips, batchSize), toTensors, lineage));
}

/**
 * Decodes many sources on all cores. It gives `{ audio, rate, index }` for each, in order unless `shuffle` is set, or
 * with `batchSize`, padded batches. Each pass over it is a new epoch. A source may come in a row, with a range and
 * fields of its own.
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
  const clips = new Clips(sources, entryOf, options);
  warnOfUnknownOptions(options, CLIP_OPTION_NAMES);
  return unlabelled(clips, options.batchSize);
}
