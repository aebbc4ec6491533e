// The one way from a folder, a manifest or shards to datasets: the split, the labels and the batches.
import { type Tensor, tensor1d, tensor2d } from '@tensorflow/tfjs-core';
import { type Catalog, type Entries, splitEntries } from '../catalog/catalog.js';
import type { Entry } from '../catalog/entry.js';
import { isDealer } from '../catalog/source-order.js';
import { checkChoice, describe, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { batchesOf, stackClips } from './batches.js';
import { CLIP_OPTION_NAMES, type ClipOptions } from './clip-options.js';
import { Clips, type NamedClip } from './clips.js';
import { type AudioBatch, type AudioDataset, type AudioElement, datasetOfClips, unlabelled } from './dataset.js';
import { DeferredDataset } from './deferred-dataset.js';

/** The options of a dataset that may have labels. With labels, `shuffle` is on, except for the validation subset. */
export interface CatalogOptions extends ClipOptions {
  /** Clips in a batch. With labels the default is 32, and without them there are no batches. */
  batchSize?: number;
  /**
   * What `ys` holds, always as float32, which the losses need: the class's number (`'int'`, the default, `[clips]`),
   * one-hot rows (`'categorical'`, `[clips, classes]`), or 0 or 1 for two classes (`'binary'`, `[clips, 1]`).
   */
  labelMode?: 'int' | 'categorical' | 'binary';
  /** The classes to use, in the order of their labels. By default all of them, sorted. */
  classNames?: readonly string[];
  /** The share of the clips to set aside, between 0 and 1. `seed` picks them; without one, the same clips every time. */
  validationSplit?: number;
  /**
   * Which side of `validationSplit` to give. The validation subset is never augmented. `'both'` gives
   * `[training, validation]`, the latter also without random crops.
   */
  subset?: 'training' | 'validation' | 'both';
  /** Adds `lengths` to each labelled batch. */
  lengths?: boolean;
}

/** The names of {@link CatalogOptions}. */
export const CATALOG_OPTION_NAMES = [
  ...CLIP_OPTION_NAMES,
  'labelMode',
  'classNames',
  'validationSplit',
  'subset',
  'lengths',
];

/** An element of a dataset with labels. */
export type LabelledBatch = {
  /** `[clips, samples, channels]`, or with `logMel`, `[clips, frames, mels, channels]`; padded to the longest clip. */
  xs: Tensor;
  /** The labels, as `labelMode` says. */
  ys: Tensor;
  /** The samples or frames of each clip before the batch was padded. Plain numbers, as `fitDataset` would leak a tensor. */
  lengths?: number[];
};

/** A `tf.data.Dataset` of labelled batches. */
export type LabelledDataset = AudioDataset<LabelledBatch> & {
  /** The name of each label. */
  readonly classNames: string[];
};

/** What a dataset of loose files has. */
export interface WithFilePaths {
  /** The file of each clip of this subset, before shuffling and sharding. */
  readonly filePaths: string[];
}

/** One dataset, of the kind that these options ask for. */
type One<Options> = Options extends { label: string }
  ? LabelledDataset
  : AudioDataset<Options extends { batchSize: number } ? AudioBatch : AudioElement>;

/** The dataset, or the pair of them, that these options lead to. Each also has `Extras`. */
export type DatasetFor<Options, Extras = unknown> = Options extends { subset: 'both' }
  ? [training: One<Options> & Extras, validation: One<Options> & Extras]
  : One<Options> & Extras;

/** Any dataset that a catalog gives. */
export type CatalogDataset = LabelledDataset | AudioDataset<AudioBatch> | AudioDataset<AudioElement>;

function labelTensor(labels: number[], classes: number, mode: CatalogOptions['labelMode']): Tensor {
  if (mode === 'int') return tensor1d(labels);
  if (mode === 'binary') return tensor2d(labels, [labels.length, 1]);
  const rows = new Float32Array(labels.length * classes);
  labels.forEach((label, row) => (rows[row * classes + label] = 1));
  return tensor2d(rows, [labels.length, classes]);
}

function labelled(clips: Clips<Entry>, classNames: string[], options: CatalogOptions): LabelledDataset {
  const { batchSize = 32, labelMode = 'int', lengths = false } = options;
  const classes = classNames.length;
  checkChoice('lengths', lengths, [true, false]);
  if (checkChoice('labelMode', labelMode, ['int', 'categorical', 'binary']) === 'binary' && classes !== 2) {
    throw invalidArgument('labelMode', `'int' or 'categorical' for ${classes} classes`, labelMode);
  }
  const numbers = new Map(classNames.map((name, number) => [name.normalize(), number]));
  classNames.forEach((name, number) => numbers.set(name, number));
  const numberOf = ({ label = '', name }: NamedClip): number => {
    const number = numbers.get(label) ?? numbers.get(label.normalize());
    if (number !== undefined) return number;
    throw new AudioError('INVALID_ARGUMENT', `its label ${describe(label)} is not one of classNames`, { source: name });
  };
  const toTensors = (batch: NamedClip[]): LabelledBatch => {
    const labels = batch.map(numberOf);
    return {
      xs: stackClips(batch, options),
      ys: labelTensor(labels, classes, labelMode),
      ...(lengths && { lengths: batch.map(({ shape }) => shape[0]) }),
    };
  };
  const made = datasetOfClips(clips, (lineage) => new DeferredDataset(batchesOf(clips, batchSize), toTensors, lineage));
  return Object.assign(made, { classNames });
}

/** The dataset of a catalog, or with `subset: 'both'`, a pair. One whose entries are an array also has `filePaths`. */
export function datasetFromCatalog(
  { entries, classNames }: Catalog,
  options: CatalogOptions,
): CatalogDataset | CatalogDataset[] {
  const make = (part: Entries, changes: CatalogOptions = {}): CatalogDataset => {
    const settings = { ...options, shuffle: options.shuffle ?? classNames !== undefined, ...changes };
    const clips = new Clips<Entry>(part, (entry) => entry, settings);
    const made = classNames ? labelled(clips, classNames, settings) : unlabelled(clips, settings.batchSize);
    return isDealer(part) ? made : Object.assign(made, { filePaths: part.map(({ source }) => source) });
  };
  if (!options.validationSplit && options.subset === undefined) return make(entries);
  const subset = checkChoice('subset, with validationSplit,', options.subset, ['training', 'validation', 'both']);
  const [training, validation] = splitEntries(entries, options.validationSplit, options.seed);
  if (subset === 'training') return make(training);
  // Both of these belong to training.
  const plain = { augment: undefined, initialStep: 0 };
  if (subset === 'validation') return make(validation, { ...plain, shuffle: options.shuffle ?? false });
  return [make(training), make(validation, { ...plain, shuffle: false, randomCrop: false })];
}
