import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { withSource } from '../common/errors.js';
import { checkLimit, resolveLimits } from '../common/limits.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { seekable, type StreamSource } from '../core/stream-source.js';
import { allocateSamples, type Samples } from '../dsp/samples.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import type { Outcome, Task, TaskSource } from '../pool/job.js';
import { job, type Piece, PIECE_VALUES, type PieceRequest } from '../pool/jobs/piece.js';
import { release } from '../pool/release.js';
import { type PoolOptions, resolvePoolOptions, runJob } from '../pool/run-job.js';
import { shareBytes } from '../pool/shared-sources.js';
import { isRemote, nameOf } from '../pool/sources.js';
import { reportWarnings } from '../pool/warnings.js';
import { LOAD_OPTION_NAMES, wantsPart } from '../resource/decode.js';
import type { AudioSpec } from '../resource/spec.js';
import { asBytes } from '../source/memory.js';
import { type AudioSource, readWhole } from '../source/open.js';

/** Options of {@link decodeAsync}: those of `load`, and `workers`. */
export type DecodeAsyncOptions = Omit<PoolOptions, 'prefetch'>;

/** Pieces under way for each worker. */
const PIECES_A_WORKER = 3;

/** The source in a form that several workers can read without each fetching or copying it. */
async function share(source: AudioSource, options: DecodeAsyncOptions): Promise<AudioSource> {
  let bytes = asBytes(source);
  if (isRemote(source) && !wantsPart(options)) {
    const whole = await readWhole(source, options);
    bytes = await whole.read(0, whole.size);
  }
  return bytes ? shareBytes(bytes) : source;
}

function allocateAll({ samples, channels, dtype }: AudioSpec, { name }: TaskSource, options: PoolOptions): Samples {
  try {
    checkLimit(resolveLimits(options.limits), 'values', samples * channels, 'The number of values in the result');
    return allocateSamples(dtype, samples * channels);
  } catch (error) {
    throw withSource(error, name);
  }
}

/** All the samples, from pieces if a plan leads to that. */
async function decodeAll(given: TaskSource, first: 'plan' | 'all', options: PoolOptions): Promise<Outcome<Piece>> {
  let split: (spec: AudioSpec) => void = () => {};
  const planned = new Promise<AudioSpec>((resolve) => (split = resolve));
  async function* tasks(): AsyncGenerator<Task<PieceRequest>> {
    yield { ...given, input: first };
    const { samples, channels } = await planned;
    const step = Math.ceil(PIECE_VALUES / channels);
    for (let start = 0; start < samples; start += step) yield { ...given, input: [start, start + step] };
  }
  let all: Required<Piece> | undefined;
  let filled = 0;
  for await (const outcome of runJob(job, tasks(), options)) {
    const { result, warnings } = outcome;
    if (!all && (!result || result.data)) return outcome;
    if (!result || warnings.length > 0 || (all && JSON.stringify(result.spec) !== JSON.stringify(all.spec))) break;
    all ??= { spec: result.spec, data: allocateAll(result.spec, given, options) };
    split(all.spec);
    if (!result.data) continue;
    all.data.set(result.data, filled);
    filled += result.data.length;
    release(result.data);
    if (filled === all.data.length) return { result: all, warnings };
  }
  // There was a sign of damage, and only a decode from the start says what that leads to.
  return decodeAll(given, 'all', options);
}

/**
 * What `decode` gives, computed on worker threads while the event loop stays free. A long file is split among them. It
 * takes bytes, a path, a URL, a `Blob`, a stream or a `Response`.
 *
 * @example
 * const wave = await tfio.audio.decodeAsync('speech.mp3', { rate: 16000, mono: true });
 */
export async function decodeAsync(
  input: AudioSource | StreamSource | Tensor,
  options: DecodeAsyncOptions = {},
): Promise<Tensor2D> {
  const { workers } = resolvePoolOptions(options);
  warnOfUnknownOptions(options, [...LOAD_OPTION_NAMES, 'workers']);
  const unwrapped = await seekable(unwrapTensor(input), options);
  const source = workers > 0 ? await share(unwrapped, options) : unwrapped;
  const given = { source, name: nameOf(unwrapped), key: 'the source' };
  const prefetch = PIECES_A_WORKER * Math.max(1, workers);
  const { result, error, warnings } = await decodeAll(given, workers > 1 ? 'plan' : 'all', { ...options, prefetch });
  reportWarnings(warnings, options);
  if (error) throw error;
  return tensorOfSamples(result.data as Samples, result.spec.channels);
}
