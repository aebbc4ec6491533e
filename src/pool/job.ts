import { AudioError, messageOf, withSource } from '../common/errors.js';
import type { LoadOptions } from '../resource/decode.js';
import type { OpenSource } from '../source/byte-source.js';
import { Gate } from '../source/gate.js';
import type { AudioSource } from '../source/open.js';
import { isRemote } from './sources.js';

/** A source that a task reads. */
export interface TaskSource {
  source: AudioSource;
  /** What errors and warnings call a source that has no name of its own. */
  name?: string;
  /** The same for all the tasks of a queue that read this source, so that each thread opens it once. */
  key?: string;
  /** How a worker opens a URL. */
  open?(isPart: boolean): Promise<OpenSource>;
}

/** One source to work on. */
export interface Task<Input> extends TaskSource {
  /** Plain data for the job. */
  input: Input;
  /** Further sources that the job needs. */
  extras?: TaskSource[];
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
  /** The signal in the options aborts when the queue ends. */
  run(task: Task<Input>, options: LoadOptions): Promise<Result>;
}

/** What came of a task: a result or an error, and the warnings on the way there. */
export type Outcome<Result, Failure = AudioError> = { warnings: Failure[] } & (
  { result: Result; error?: undefined } | { result?: undefined; error: Failure }
);

/** What came of tasks that travelled together. */
export interface GroupReport<Result, Failure = AudioError> {
  outcomes: Outcome<Result, Failure>[];
  /** The time that the tasks took, apart from those that wait for a network. */
  busyMs: number;
}

/** Sources of one group that are fetched at once. */
const PARALLEL_FETCHES = 4;

/** All that a task reads. */
export function sourcesOf({ source, extras = [] }: Task<unknown>): AudioSource[] {
  return [source, ...extras.map((extra) => extra.source)];
}

/** The buffer that holds the bulk of a result, if there is one. */
export function bufferOf(result: object | undefined): ArrayBuffer | undefined {
  const { data } = (result ?? {}) as { data?: unknown };
  return ArrayBuffer.isView(data) ? (data.buffer as ArrayBuffer) : undefined;
}

async function attempt<Input, Result extends object>(
  job: Job<Input, Result>,
  task: Task<Input>,
  options: LoadOptions,
): Promise<Outcome<Result>> {
  const warnings: AudioError[] = [];
  const onWarning = (warning: AudioError): void => void warnings.push(withSource(warning, task.name));
  try {
    return { result: await job.run(task, { ...options, onWarning }), warnings };
  } catch (cause) {
    const error = cause instanceof AudioError ? cause : new AudioError('IO', messageOf(cause), { cause });
    return { error: withSource(error, task.name), warnings };
  }
}

/** Runs tasks on this thread. One that fails does not affect the others. `beforeEach` may throw to give up on all. */
export async function runGroup<Input, Result extends object>(
  job: Job<Input, Result>,
  tasks: readonly Task<Input>[],
  options: LoadOptions,
  beforeEach?: () => void,
): Promise<GroupReport<Result>> {
  const fetches = new Gate(PARALLEL_FETCHES);
  const outcomes: (Outcome<Result> | Promise<Outcome<Result>>)[] = [];
  const start = performance.now();
  for (const task of tasks) {
    beforeEach?.();
    const run = (): Promise<Outcome<Result>> => attempt(job, task, options);
    outcomes.push(sourcesOf(task).some(isRemote) ? fetches.run(run) : await run());
  }
  const busyMs = performance.now() - start;
  return { outcomes: await Promise.all(outcomes), busyMs };
}
