import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { type Advice, AudioError, messageOf } from '../common/errors.js';
import { packagedFile } from '../common/packaged-file.node.js';
import type { LoadOptions } from '../resource/options.js';
import { Gate } from '../source/gate.js';
import { asBytes } from '../source/memory.js';
import { cpuQuota } from './cpu-quota.node.js';
import type { GroupReport, Job, Outcome, Task, TaskSource } from './job.js';
import { adoptSamples, convertFailures, unpackError } from './messages.js';
import { isShared, nameOf } from './sources.js';
import { endQueue, leastBusyThread, type Thread } from './threads.node.js';

/** Tasks are tried again one at a time, so that a second death shows which of them is to blame. */
const retries = new Gate(1);
let workerFile: string | undefined;
let cores: number | undefined;
let queues = 0;

/** How many workers run unless the caller says otherwise. 0 if there can be none, as a bundler left their file behind. */
export function defaultWorkers(): number {
  workerFile ??= packagedFile('tfio-worker.js') ?? '';
  return workerFile ? (cores ??= Math.min(availableParallelism(), Math.ceil(cpuQuota()))) : 0;
}

/** Lets timers and I/O run. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}

/** Sends the groups of one queue to worker threads, and sees that each task gets an outcome even if a worker dies. */
export function dispatcher<Input, Result extends object>(
  job: Job<Input, Result>,
  options: LoadOptions & { signal: AbortSignal },
  workers: number,
): (tasks: readonly Task<Input>[]) => Promise<GroupReport<Result>> {
  const [queue, file, { signal }] = [queues++, job.workerFile ?? (workerFile as string), options];
  const cancelled = new Int32Array(new SharedArrayBuffer(4));
  const plain = { ...options, headers: undefined, signal: undefined };
  signal.addEventListener('abort', () => {
    Atomics.store(cancelled, 0, 1);
    endQueue(queue);
  });

  async function send(group: readonly Task<Input>[], thread: Thread): Promise<GroupReport<Result>> {
    signal.throwIfAborted();
    const transfer: ArrayBuffer[] = [];
    const pack = ({ source, part, name, key, input, extras }: TaskSource & Partial<Task<Input>>): Task<never> => {
      let bytes = asBytes(source);
      // Sending a view would copy all of the buffer behind it, and the caller's own must not be taken away.
      if (bytes && !isShared(bytes)) transfer.push((bytes = bytes.slice()).buffer as ArrayBuffer);
      return { source: bytes ?? String(source), part, name, key, input: input as never, extras: extras?.map(pack) };
    };
    const message = { queue, job: job.name, tasks: group.map(pack), options: plain, cancelled };
    const report = await thread.run<GroupReport<Result>>(message, transfer, options);
    convertFailures(report, unpackError);
    for (const { result } of report.outcomes) adoptSamples(result);
    return report;
  }

  /** Runs a task alone on a thread that is known to work. If that dies too, the task is to blame. */
  async function retry(task: Task<Input>): Promise<Outcome<Result>> {
    signal.throwIfAborted();
    let thread: Thread;
    try {
      await send([], (thread = leastBusyThread(file, 1, `again ${file}`)));
    } catch (cause) {
      const advice: Advice = { remedy: 'no-workers', text: 'To work without them, pass workers: 0' };
      throw new AudioError('UNSUPPORTED', `Worker threads do not start (${messageOf(cause)})`, { cause, advice });
    }
    try {
      return (await send([task], thread)).outcomes[0];
    } catch (cause) {
      const reason = `two worker threads in a row died on it (${messageOf(cause)})`;
      const advice: Advice = { remedy: 'no-workers', text: 'Try it alone with workers: 0' };
      const source = nameOf(task.source) ?? task.name;
      return { error: new AudioError('IO', reason, { source, cause, advice }), warnings: [] };
    }
  }

  return async (tasks) => {
    try {
      return await send(tasks, leastBusyThread(file, workers));
    } catch {
      const [outcomes, start] = [[] as Outcome<Result>[], performance.now()];
      for (const task of tasks) outcomes.push(await retries.run(() => retry(task)));
      return { outcomes, busyMs: performance.now() - start };
    }
  };
}
