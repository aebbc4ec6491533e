import { AudioError, messageOf, withSource } from '../common/errors.js';
import type { LoadOptions } from '../resource/options.js';
import type { FilePart, OpenSource } from '../source/byte-source.js';
import { Gate } from '../source/gate.js';
import type { AudioSource } from '../source/open.js';
import { isRemote } from './sources.js';

/** A source that a task reads. */
export interface TaskSource {
  source: AudioSource;
  /** The part to read, if the source is the path of a larger file. */
  part?: FilePart;
  /** What errors and warnings call a source that has no name of its own. */
  name?: string;
  /** The same for all the tasks of a queue that read this source, so that each thread opens it once. */
  key?: string;
}

/** One source to work on. */
export interface Task<Input> extends TaskSource {
  /** Plain data for the job. */
  input: Input;
  /** Further sources that the job needs. */
  extras?: TaskSource[];
}

/** What a job is given. The signal aborts when the queue ends. */
export interface JobOptions extends LoadOptions {
  /** How a worker opens a URL. */
  openUrl?(url: string, isPart: boolean): Promise<OpenSource>;
}

/**
 * Work to do on each source. Its module must not import TensorFlow.js. A result is plain data.
 * If it has a typed array called `data`, that array's buffer is handed over without a copy.
 */
export interface Job<Input, Result extends object> {
  /** Its name in the table of worker.ts. */
  name: string;
  /** The path of a script with a table of its own, to run in place of worker.ts. */
  workerFile?: string;
  run(task: Task<Input>, options: JobOptions): Promise<Result>;
}

/** What came of a task: a result or an error, and the warnings on the way there. */
export type Outcome<Result> = { warnings: AudioError[] } & (
  { result: Result; error?: undefined } | { result?: undefined; error: AudioError }
);

/** What came of tasks that travelled together. */
export interface GroupReport<Result> {
  outcomes: Outcome<Result>[];
  /** The time that the tasks took, apart from those that wait for a network. */
  busyMs: number;
}

/** Sources of one group that are fetched at once. */
const PARALLEL_FETCHES = 4;

/** Whether `test` holds for any source that a task reads. */
export function readsAny({ source, extras }: Task<unknown>, test: (source: AudioSource) => boolean): boolean {
  return test(source) || (extras?.some((extra) => test(extra.source)) ?? false);
}

/** The buffer that holds the bulk of a result, if there is one. */
export function bufferOf(result: object | undefined): ArrayBuffer | undefined {
  const { data } = (result ?? {}) as { data?: unknown };
  return ArrayBuffer.isView(data) ? (data.buffer as ArrayBuffer) : undefined;
}

/** Whatever was thrown, as the error of a task. */
export function asAudioError(cause: unknown): AudioError {
  return cause instanceof AudioError ? cause : new AudioError('IO', messageOf(cause), { cause });
}

/** Runs tasks on this thread. One that fails does not affect the others. It gives up once `cancelled` holds a 1. */
export async function runGroup<Input, Result extends object>(
  job: Job<Input, Result>,
  tasks: readonly Task<Input>[],
  options: JobOptions,
  cancelled?: Int32Array,
): Promise<GroupReport<Result>> {
  const attempt = async (task: Task<Input>): Promise<Outcome<Result>> => {
    const warnings: AudioError[] = [];
    const onWarning = (warning: AudioError): void => void warnings.push(withSource(warning, task.name));
    try {
      return { result: await job.run(task, Object.assign({}, options, { onWarning })), warnings };
    } catch (cause) {
      return { error: withSource(asAudioError(cause), task.name), warnings };
    }
  };
  let fetches: Gate | undefined;
  const outcomes: (Outcome<Result> | Promise<Outcome<Result>>)[] = [];
  const start = performance.now();
  for (const task of tasks) {
    if (cancelled && Atomics.load(cancelled, 0)) throw new Error('the work was cancelled');
    if (!readsAny(task, isRemote)) outcomes.push(await attempt(task));
    else outcomes.push((fetches ??= new Gate(PARALLEL_FETCHES)).run(() => attempt(task)));
  }
  const busyMs = performance.now() - start;
  return { outcomes: fetches ? await Promise.all(outcomes) : (outcomes as Outcome<Result>[]), busyMs };
}
