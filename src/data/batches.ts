import { type Tensor, tensor } from '@tensorflow/tfjs-core';
import { AudioError } from '../common/errors.js';
import { checkLimit, resolveLimits } from '../common/limits.js';
import { allocateSamples } from '../dsp/samples.js';
import type { OpenOptions } from '../resource/options.js';
import type { NamedClip } from './clips.js';
import { release } from '../pool/release.js';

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

/** Groups of `size` clips, and then the rest. All the clips of an epoch must be alike, as they feed one model. */
export async function* inBatches(clips: AsyncIterable<NamedClip>, size: number): AsyncGenerator<NamedClip[], void> {
  let first: NamedClip | undefined;
  let batch: NamedClip[] = [];
  for await (const clip of clips) {
    checkAlike((first ??= clip), clip);
    if (batch.push(clip) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** How many batches `clips` clips make, or null if that is not known. */
export function batchCount(clips: number | undefined, size: number): number | null {
  return clips === undefined ? null : Math.ceil(clips / size);
}

/** One tensor of clips that are alike, each padded with zeros to the longest. It uses up their data. */
export function stackClips(clips: readonly NamedClip[], { limits }: OpenOptions): Tensor {
  const longest = clips.reduce((most, clip) => (clip.shape[0] > most.shape[0] ? clip : most));
  const { length } = longest.data;
  const dtype = longest.data instanceof Int32Array ? 'int32' : 'float32';
  checkLimit(resolveLimits(limits), 'values', clips.length * length, 'The number of values in the batch');
  const stacked = allocateSamples(dtype, clips.length * length);
  clips.forEach(({ data }, row) => {
    stacked.set(data, row * length);
    release(data);
  });
  return tensor(stacked, [clips.length, ...longest.shape], dtype);
}
