import { privateThread, runOnThread } from '#platform/pool/threads';
import { type Advice, AudioError, messageOf } from '../common/errors.js';
import type { LoadOptions } from '../resource/decode.js';
import { Gate } from '../source/gate.js';
import type { GroupReport, Outcome, Task } from './job.js';
import { type GroupMessage, packTasks, type PlainError, unpackReport } from './messages.js';
import { nameOf } from './sources.js';

type Send = (message: object, transfer: ArrayBuffer[]) => Promise<unknown>;

/** Sends the groups of one run to worker threads, and sees that each task gets an outcome even if a worker dies. */
export class Crew<Input, Result> {
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private readonly retries = new Gate(1);
  private pendingRetries = 0;
  private retryThread?: ReturnType<typeof privateThread>;

  constructor(
    private readonly jobUrl: string,
    private readonly options: LoadOptions,
    private readonly workers: number,
  ) {}

  /** Rejects only if it was cancelled or no worker can start. */
  async run(tasks: readonly Task<Input>[]): Promise<GroupReport<Result>> {
    try {
      return await this.send(tasks, (message, transfer) => runOnThread(this.workers, message, transfer));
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

  /** Has the workers drop what they have not begun, and abort what they are fetching. */
  cancel(): void {
    Atomics.store(this.cancelled, 0, 1);
  }

  private async send(group: readonly Task<Input>[], send: Send): Promise<GroupReport<Result>> {
    const { jobUrl, options, cancelled } = this;
    const { tasks, transfer } = packTasks(group);
    const message: GroupMessage<Input> = { jobUrl, tasks, options, cancelled };
    return unpackReport((await send(message, transfer)) as GroupReport<Result, PlainError>);
  }

  /** Runs a task alone on a thread that is known to work. If that dies too, the task is to blame. */
  private async retry(task: Task<Input>): Promise<Outcome<Result>> {
    if (this.retryThread?.isClosed !== false) this.retryThread = privateThread();
    const send: Send = this.retryThread.run.bind(this.retryThread);
    await this.send([], send).catch((cause: unknown) => {
      const reason = `Worker threads do not start (${messageOf(cause)})`;
      throw new AudioError('UNSUPPORTED', reason, {
        cause,
        advice: { remedy: 'no-workers', text: 'Keep this package out of your bundle, or pass workers: 0' },
      });
    });
    try {
      return (await this.send([task], send)).outcomes[0];
    } catch (cause) {
      if (this.cancelled[0]) throw cause;
      const reason = `two worker threads in a row died on it (${messageOf(cause)})`;
      const advice: Advice = { remedy: 'no-workers', text: 'Try it alone with workers: 0' };
      return {
        error: new AudioError('IO', reason, { source: nameOf(task.source) ?? task.name, cause, advice }),
        warnings: [],
      };
    }
  }
}
