import { folderPath, listAudioFiles, listFolders } from '#platform/pool/audio-files';
import { type Tensor, tensor1d, tensor2d } from '@tensorflow/tfjs-core';
import { checkChoice, checkInteger, checkOptions, invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { batchCount, inBatches, stackClips } from './batches.js';
import { type ClipOptions, Clips, type NamedClip } from './clips.js';
import { type AudioDataset, withSkipCount } from './dataset.js';
import { DeferredDataset } from './deferred-dataset.js';
import { deferredElements } from './deferred.js';
import { permutation, PURPOSE } from '../common/random.js';

/** Options of {@link datasetFromDirectory}. Unlike in `dataset`, `shuffle` is on, except for the validation subset. */
export interface DirectoryOptions extends ClipOptions {
  /** Clips in a batch. Default 32. */
  batchSize?: number;
  /**
   * What `ys` holds, always as float32, which the losses need: the class's number (`'int'`, the default, `[clips]`),
   * one-hot rows (`'categorical'`, `[clips, classes]`), or 0 or 1 for two classes (`'binary'`, `[clips, 1]`).
   */
  labelMode?: 'int' | 'categorical' | 'binary';
  /** The subfolders to use, in the order of their labels. By default all of them, sorted. */
  classNames?: readonly string[];
  /** The share of the files to set aside, between 0 and 1. `seed` picks them; without one, the same files every time. */
  validationSplit?: number;
  /** Which side of `validationSplit` to give. `'both'` gives `[training, validation]`, the latter without random crops. */
  subset?: 'training' | 'validation' | 'both';
  /** The extensions of the files to use. By default those of all common audio formats. */
  extensions?: readonly string[];
  /** Adds `lengths` to each batch. */
  lengths?: boolean;
}

/** An element of {@link datasetFromDirectory}. */
export type LabelledBatch = {
  /** `[clips, samples, channels]`, or with `logMel`, `[clips, frames, mels, channels]`; padded to the longest clip. */
  xs: Tensor;
  /** The labels, as `labelMode` says. */
  ys: Tensor;
  /** The samples or frames of each clip before the batch was padded. Plain numbers, as `fitDataset` would leak a tensor. */
  lengths?: number[];
};

/** A `tf.data.Dataset` of labelled batches. */
export type DirectoryDataset = AudioDataset<LabelledBatch> & {
  /** The name of each label. */
  readonly classNames: string[];
  /** The files of this subset, before shuffling and sharding. */
  readonly filePaths: string[];
};

interface Example {
  path: string;
  label: number;
}

function checkNames(name: string, names: unknown): void {
  if (names === undefined) return;
  if (Array.isArray(names) && names.every((item) => typeof item === 'string') && new Set(names).size === names.length)
    return;
  throw invalidArgument(name, 'an array of different strings', names);
}

function findExamples(root: string, options: DirectoryOptions): { classNames: string[]; examples: Example[] } {
  checkNames('classNames', options.classNames);
  checkNames('extensions', options.extensions);
  const folders = listFolders(root);
  const classNames = [...(options.classNames ?? folders.map(({ name }) => name))];
  // macOS may store é as e and an accent.
  const byName = new Map(folders.flatMap(({ name, path }) => [[name.normalize(), path] as const]));
  for (const { name, path } of folders) byName.set(name, path);
  const examples = classNames.flatMap((name, label) => {
    const folder = byName.get(name) ?? byName.get(name.normalize());
    if (!folder) throw invalidArgument('each of classNames', `a subfolder of ${root}`, name);
    return listAudioFiles(folder, options.extensions, root).map((path) => ({ path, label }));
  });
  if (examples.length > 0) return { classNames, examples };
  const reason =
    'no subfolder of it holds audio files. Give each class a subfolder, or pass a list of files to dataset()';
  throw new AudioError('INVALID_ARGUMENT', reason, { source: root });
}

/** The training and validation examples. Only the seed decides them, so two calls never overlap. */
function split(examples: Example[], { validationSplit: share, seed = 0 }: DirectoryOptions): [Example[], Example[]] {
  if (typeof share !== 'number' || !(share > 0 && share < 1)) {
    throw invalidArgument('validationSplit', 'above 0 and below 1 when there is a subset', share);
  }
  const count = Math.floor(share * examples.length);
  if (count === 0) throw invalidArgument('validationSplit', `enough for one of the ${examples.length} files`, share);
  const ranks = permutation(examples.length, checkInteger('seed', seed), PURPOSE.split);
  return [examples.filter((_, i) => ranks[i] >= count), examples.filter((_, i) => ranks[i] < count)];
}

function labelTensor(labels: number[], classes: number, mode: DirectoryOptions['labelMode']): Tensor {
  if (mode === 'int') return tensor1d(labels);
  if (mode === 'binary') return tensor2d(labels, [labels.length, 1]);
  const rows = new Float32Array(labels.length * classes);
  labels.forEach((label, row) => (rows[row * classes + label] = 1));
  return tensor2d(rows, [labels.length, classes]);
}

function labelled(examples: Example[], classNames: string[], options: DirectoryOptions): DirectoryDataset {
  const { batchSize = 32, labelMode = 'int', lengths = false, shuffle = true } = options;
  const classes = classNames.length;
  checkChoice('lengths', lengths, [true, false]);
  if (checkChoice('labelMode', labelMode, ['int', 'categorical', 'binary']) === 'binary' && classes !== 2) {
    throw invalidArgument('labelMode', `'int' or 'categorical' for ${classes} classes`, labelMode);
  }
  const filePaths = examples.map(({ path }) => path);
  const clips = new Clips(filePaths, { ...options, shuffle });
  const size = batchCount(clips.size, checkInteger('batchSize', batchSize, 1));
  const batches = deferredElements((pass) => inBatches(clips.epoch(pass), batchSize), size, options.signal);
  const toTensors = (batch: NamedClip[]): LabelledBatch => {
    const labels = batch.map(({ index }) => examples[index].label);
    return {
      xs: stackClips(batch, options),
      ys: labelTensor(labels, classes, labelMode),
      ...(lengths && { lengths: batch.map(({ shape }) => shape[0]) }),
    };
  };
  return Object.assign(withSkipCount(new DeferredDataset(batches, toTensors), clips), { classNames, filePaths });
}

/**
 * `{ xs, ys }` batches for `model.fitDataset`, from a folder with one subfolder a class. It follows Keras's
 * `audio_dataset_from_directory`, and reads every format on all cores.
 *
 * @example
 * const words = tfio.audio.datasetFromDirectory('words', { rate: 16000, mono: true, desiredSamples: 16000 });
 * console.log(words.classNames);
 */
export function datasetFromDirectory(
  folder: string | URL,
  options: DirectoryOptions & { subset: 'both' },
): [training: DirectoryDataset, validation: DirectoryDataset];
/** With any other `subset`, or none, it gives one dataset. */
export function datasetFromDirectory(folder: string | URL, options?: DirectoryOptions): DirectoryDataset;
export function datasetFromDirectory(
  folder: string | URL,
  options: DirectoryOptions = {},
): DirectoryDataset | DirectoryDataset[] {
  checkOptions(options);
  const { classNames, examples } = findExamples(folderPath(folder), options);
  if (!options.validationSplit && options.subset === undefined) return labelled(examples, classNames, options);
  const subset = checkChoice('subset, with validationSplit,', options.subset, ['training', 'validation', 'both']);
  const [training, validation] = split(examples, options);
  if (subset === 'training') return labelled(training, classNames, options);
  if (subset === 'validation')
    return labelled(validation, classNames, { ...options, shuffle: options.shuffle ?? false });
  const steady = { ...options, shuffle: false, randomCrop: false };
  return [labelled(training, classNames, options), labelled(validation, classNames, steady)];
}
