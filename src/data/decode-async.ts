import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { checkLimit, resolveLimits } from '../common/limits.js';
import { withSource } from '../common/errors.js';
import { allocateSamples, type Samples } from '../dsp/samples.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import type { AudioSpec } from '../resource/spec.js';
import { asBytes } from '../source/memory.js';
import { type AudioSource, readWhole } from '../source/open.js';
import { wantsPart } from '../resource/decode.js';
import { job, type Piece, PIECE_VALUES, type PieceRequest } from '../pool/jobs/piece.js';
import { breather } from '../pool/breather.js';
import type { Task } from '../pool/job.js';
import { release } from '../pool/release.js';
import { type Finished, type PoolOptions, resolvePoolOptions, runJob } from '../pool/run-job.js';
import { isRemote, nameOf } from '../pool/sources.js';
import { reportWarnings } from '../pool/warnings.js';

/** Options of {@link decodeAsync}: those of `load`, and `workers`. */
export type DecodeAsyncOptions = Omit<PoolOptions, 'prefetch'>;

/** Bytes are copied this many at a time, so that the event loop keeps turning. Fewer simply travel with their task. */
const COPY_BYTES = 2 ** 20;
/** Pieces under way for each worker. */
const PIECES_A_WORKER = 3;

let calls = 0;

/** The source in a form that several workers can read without each fetching or copying it. */
async function share(source: AudioSource, options: DecodeAsyncOptions): Promise<AudioSource> {
  let bytes = asBytes(source);
  if (isRemote(source) && !wantsPart(options)) {
    const whole = await readWhole(source, options);
    bytes = await whole.read(0, whole.size);
  }
  if (!bytes || bytes.length <= COPY_BYTES) return bytes ?? source;
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  const pause = breather();
  for (let at = 0; at < bytes.length; at += COPY_BYTES) {
    shared.set(bytes.subarray(at, at + COPY_BYTES), at);
    await pause();
  }
  return shared;
}

async function runOne(task: Task<PieceRequest>, options: DecodeAsyncOptions): Promise<Finished<PieceRequest, Piece>> {
  const outcomes = [];
  for await (const outcome of runJob(job, [task], options)) outcomes.push(outcome);
  return outcomes[0];
}

/** All the samples, from pieces. Gives up at any sign of damage: only a decode from the start says what that leads to. */
async function decodePieces(
  { source, name, input: { call } }: Task<PieceRequest>,
  spec: AudioSpec,
  options: PoolOptions,
): Promise<Samples | undefined> {
  const { samples, channels, dtype } = spec;
  let all: Samples;
  try {
    checkLimit(resolveLimits(options.limits), 'values', samples * channels, 'The number of values in the tensor');
    all = allocateSamples(dtype, samples * channels);
  } catch (error) {
    throw withSource(error, name);
  }
  function* pieces(): Generator<Task<PieceRequest>> {
    const step = Math.ceil(PIECE_VALUES / channels);
    for (let start = 0; start < samples; start += step) {
      yield { source, name, input: { call, range: [start, start + step] } };
    }
  }
  let filled = 0;
  for await (const { result, warnings } of runJob(job, pieces(), options)) {
    if (!result?.data || warnings.length > 0 || JSON.stringify(result.spec) !== JSON.stringify(spec)) return undefined;
    all.set(result.data, filled);
    filled += result.data.length;
    release(result.data);
  }
  return all;
}

/**
 * What `decode` gives, computed on worker threads while the event loop stays free. A long file is split among them. It
 * takes bytes, a path, a URL or a `Blob`.
 *
 * @example
 * const wave = await tfio.audio.decodeAsync('speech.mp3', { rate: 16000, mono: true });
 */
export async function decodeAsync(input: AudioSource | Tensor, options: DecodeAsyncOptions = {}): Promise<Tensor2D> {
  const { workers } = resolvePoolOptions(options);
  const given = unwrapTensor(input);
  const source = workers > 0 ? await share(given, options) : given;
  const call = calls++;
  const taskFor = (range: PieceRequest['range']): Task<PieceRequest> => ({
    source,
    name: nameOf(given),
    input: { call, range },
  });

  let outcome = await runOne(taskFor(workers > 1 ? 'plan' : 'all'), options);
  if (outcome.result && !outcome.result.data) {
    const { spec } = outcome.result;
    const prefetch = PIECES_A_WORKER * workers;
    const data = outcome.warnings.length === 0 && (await decodePieces(outcome.task, spec, { ...options, prefetch }));
    if (data) return tensorOfSamples(data, spec.channels);
    outcome = await runOne(taskFor('all'), options);
  }
  reportWarnings(outcome.warnings, options);
  if (outcome.error) throw outcome.error;
  return tensorOfSamples(outcome.result.data as Samples, outcome.result.spec.channels);
}
