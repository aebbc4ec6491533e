import { type Tensor, tensor } from '@tensorflow/tfjs-core';
import { checkInteger } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { checkLimit, resolveLimits } from '../common/limits.js';
import { permutation, PURPOSE } from '../common/random.js';
import { allocateSamples } from '../dsp/samples.js';
import type { OpenOptions } from '../resource/options.js';
import { release } from '../pool/release.js';
import type { Clips, NamedClip } from './clips.js';
import type { DeferredElements } from './deferred.js';

/** The error for two clips that cannot share a batch. */
export function mismatch(
  first: NamedClip,
  clip: NamedClip,
  fact: (clip: NamedClip) => string,
  fix: string,
): AudioError {
  const reason = `it has ${fact(clip)}, but ${first.name} has ${fact(first)}. To batch them, pass ${fix}`;
  return new AudioError('INVALID_ARGUMENT', reason, { source: clip.name });
}

/** The error for clips of different rates. */
export function rateMismatch(first: NamedClip, clip: NamedClip): AudioError {
  return mismatch(first, clip, ({ rate }) => `a rate of ${rate} Hz`, 'the rate option');
}

/** Throws unless two clips have the same rate and channels. */
export function checkAlike(first: NamedClip, clip: NamedClip): void {
  if (clip.rate !== first.rate) throw rateMismatch(first, clip);
  if (clip.shape.at(-1) !== first.shape.at(-1)) {
    throw mismatch(first, clip, ({ shape }) => `a channel count of ${shape.at(-1)}`, 'mono: true or desiredChannels');
  }
}

/** The batches' worth of clips that `bucket: true` sorts at a time. */
const BUCKET_BATCHES = 16;

/** Groups of `size` clips, and then the rest. All the clips of an epoch must be alike, as they feed one model. */
async function* inGroups(clips: AsyncIterable<NamedClip>, size: number): AsyncGenerator<NamedClip[], void> {
  let first: NamedClip | undefined;
  let group: NamedClip[] = [];
  for await (const clip of clips) {
    checkAlike((first ??= clip), clip);
    if (group.push(clip) < size) continue;
    yield group;
    group = [];
  }
  if (group.length > 0) yield group;
}

/** Batches of clips of like length. With a seed they come in a random order, apart from a smaller last one. */
function byLength(group: NamedClip[], size: number, seed: number | undefined): NamedClip[][] {
  const [{ epoch, index }] = group;
  group.sort((a, b) => a.shape[0] - b.shape[0]);
  const order =
    seed === undefined ? [] : permutation(Math.floor(group.length / size), seed, PURPOSE.bucket, epoch, index);
  return Array.from({ length: Math.ceil(group.length / size) }, (_, place) => {
    const start = (order[place] ?? place) * size;
    return group.slice(start, start + size);
  });
}

/** Each epoch in batches of `size`. There are as many with `bucket` as without, so even shares stay even. */
export function batchesOf<Item>(clips: Clips<Item>, size: number): DeferredElements<NamedClip[]> {
  checkInteger('batchSize', size, 1);
  const { bucket, shuffle } = clips.options;
  const span = bucket === true ? BUCKET_BATCHES : bucket || 1;
  async function* open(signal: AbortSignal, passed: number): AsyncGenerator<NamedClip[], void> {
    // A group is sorted by its decoded lengths, so only whole groups can be passed over unread.
    let dropped = passed % span;
    for await (const group of inGroups(clips.epoch(signal, (passed - dropped) * size), span * size)) {
      yield* span === 1 ? [group] : byLength(group, size, shuffle ? clips.seed : undefined).slice(dropped);
      dropped = 0;
    }
  }
  return clips.elements(open, clips.size === undefined ? null : Math.ceil(clips.size / size));
}

/** One tensor of clips that are alike, each padded with zeros to the longest. It uses up their data. */
export function stackClips(clips: readonly NamedClip[], { limits }: OpenOptions): Tensor {
  const longest = clips.reduce((most, clip) => (clip.shape[0] > most.shape[0] ? clip : most));
  const { length } = longest.data;
  const dtype = longest.data[Symbol.toStringTag] === 'Int32Array' ? 'int32' : 'float32';
  checkLimit(resolveLimits(limits), 'values', clips.length * length, 'The number of values in the batch');
  const stacked = allocateSamples(dtype, clips.length * length);
  clips.forEach(({ data }, row) => {
    stacked.set(data, row * length);
    release(data);
  });
  return tensor(stacked, [clips.length, ...longest.shape], dtype);
}
