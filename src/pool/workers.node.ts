import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { MessageChannel } from 'node:worker_threads';
import { type Advice, AudioError, messageOf } from '../common/errors.js';
import { packagedFile } from '../common/packaged-file.node.js';
import type { LoadOptions } from '../resource/decode.js';
import { Gate } from '../source/gate.js';
import { asBytes } from '../source/memory.js';
import { cpuQuota } from './cpu-quota.node.js';
import type { GroupReport, Job, Outcome, Task, TaskSource } from './job.js';
import { adoptSamples, mapFailures, type PlainError, type PlainSource, unpackError } from './messages.js';
import { relayUrl } from './relay.node.js';
import { isRemote, isShared, locationOf, nameOf } from './sources.js';
import { leastBusyThread, Thread } from './threads.node.js';

let machine: { file?: string; cores: number } | undefined;
let queues = 0;

function surveyMachine(): NonNullable<typeof machine> {
  return (machine ??= {
    file: packagedFile('tfio-worker.js'),
    cores: Math.min(availableParallelism(), Math.ceil(cpuQuota())),
  });
}

/** How many workers run unless the caller says otherwise. 0 if there can be none, as a bundler left their file behind. */
export function defaultWorkers(): number {
  const { file, cores } = surveyMachine();
  return file ? cores : 0;
}

/** Lets timers and I/O run. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}

/** Sends the groups of one queue to worker threads, and sees that each task gets an outcome even if a worker dies. */
export class Dispatcher<Input, Result extends object> {
  private readonly queue = queues++;
  private readonly file: string;
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private readonly usedThreads = new Set<Thread>();
  private readonly retries = new Gate(1);
  private pendingRetries = 0;
  private retryThread?: Thread;

  constructor(
    private readonly job: Job<Input, Result>,
    private readonly options: LoadOptions,
    private readonly workers: number,
  ) {
    this.file = job.workerFile ?? (surveyMachine().file as string);
  }

  /** Rejects only if it was ended or no worker can start. */
  async run(tasks: readonly Task<Input>[]): Promise<GroupReport<Result>> {
    try {
      return await this.send(tasks, leastBusyThread(this.file, this.workers));
    } catch (error) {
      if (this.cancelled[0]) throw error;
    }
    this.pendingRetries++;
    try {
      const start = performance.now();
      const outcomes: Outcome<Result>[] = [];
      for (const task of tasks) outcomes.push(await this.retries.run(() => this.retry(task)));
      return { outcomes, busyMs: performance.now() - start };
    } finally {
      if (--this.pendingRetries === 0) this.retryThread?.close();
    }
  }

  /** Has the workers drop what they have not begun, and close what they keep open. */
  end(): void {
    Atomics.store(this.cancelled, 0, 1);
    for (const { caller } of this.usedThreads) caller.notify({ ended: this.queue });
  }

  private async send(group: readonly Task<Input>[], thread: Thread): Promise<GroupReport<Result>> {
    const transfer: object[] = [];
    const relays: MessageChannel[] = [];
    const pack = ({ source, name, key }: TaskSource): PlainSource => {
      const location = locationOf(source);
      if (location === undefined) {
        let bytes = asBytes(source) as Uint8Array;
        // Sending a view would copy all of the buffer behind it, and the caller's own must not be taken away.
        if (!isShared(bytes)) transfer.push((bytes = bytes.slice()).buffer);
        return { source: bytes, name, key };
      }
      if (!isRemote(location)) return { source: location, name, key };
      const { port2: port } = relays[relays.push(relayUrl(location, this.options)) - 1];
      transfer.push(port);
      return { source: location, name, key, port };
    };
    const tasks = group.map((task) => ({ ...pack(task), input: task.input, extras: task.extras?.map(pack) }));
    const { queue, job, cancelled } = this;
    const options = { ...this.options, headers: undefined, signal: undefined };
    this.usedThreads.add(thread);
    try {
      const report = await thread.run({ queue, job: job.name, tasks, options, cancelled }, transfer);
      const unpacked = mapFailures(report as GroupReport<Result, PlainError>, unpackError);
      for (const { result } of unpacked.outcomes) adoptSamples(result);
      return unpacked;
    } catch (error) {
      for (const { port1 } of relays) port1.close();
      throw error;
    }
  }

  /** Runs a task alone on a thread that is known to work. If that dies too, the task is to blame. */
  private async retry(task: Task<Input>): Promise<Outcome<Result>> {
    try {
      if (this.retryThread?.isClosed !== false) this.retryThread = new Thread(this.file);
      await this.send([], this.retryThread);
    } catch (cause) {
      const advice: Advice = { remedy: 'no-workers', text: 'To work without them, pass workers: 0' };
      throw new AudioError('UNSUPPORTED', `Worker threads do not start (${messageOf(cause)})`, { cause, advice });
    }
    try {
      return (await this.send([task], this.retryThread)).outcomes[0];
    } catch (cause) {
      if (this.cancelled[0]) throw cause;
      const reason = `two worker threads in a row died on it (${messageOf(cause)})`;
      const advice: Advice = { remedy: 'no-workers', text: 'Try it alone with workers: 0' };
      const source = nameOf(task.source) ?? task.name;
      return { error: new AudioError('IO', reason, { source, cause, advice }), warnings: [] };
    }
  }
}
