import { Worker } from 'node:worker_threads';
import { Caller } from './calls.node.js';
import type { WorkerMessage } from './messages.js';

/** How long a worker stays after its last task, so that the next epoch finds it warm. */
const IDLE_MS = 30_000;

/** One worker. Messages wait at the worker, which so stays busy while the calling thread is deep in a training step. */
export class Thread {
  isClosed = false;
  readonly caller: Caller<WorkerMessage, unknown>;
  private readonly worker: Worker;
  private readonly idle: NodeJS.Timeout;

  constructor(file: string) {
    // The parent's flags are about the parent's script. Some, such as --input-type, keep a worker from starting.
    const NODE_OPTIONS = process.env.NODE_OPTIONS?.replace(/--input[-_]type[= ]\S+/g, '') ?? '';
    this.worker = new Worker(file, { execArgv: [], env: { ...process.env, NODE_OPTIONS } });
    this.caller = new Caller(this.worker);
    this.worker.on('error', (error) => this.close(error));
    this.worker.on('exit', (code) => this.close(new Error(`it exited with code ${code}`)));
    this.idle = setTimeout(() => this.caller.load === 0 && this.close(), IDLE_MS);
    // Under jsdom a timer is a number.
    this.idle.unref?.();
  }

  /** The worker's answer. It rejects if the worker dies, and keeps the process alive until then. */
  async run(message: WorkerMessage, transfer: object[]): Promise<unknown> {
    this.worker.ref();
    try {
      return await this.caller.call(message, transfer);
    } finally {
      if (this.caller.load === 0) this.worker.unref();
      this.idle.refresh?.();
    }
  }

  close(reason: unknown = new Error('it was closed')): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.idle);
    this.caller.fail(reason);
    void this.worker.terminate();
  }
}

/** The pool that every dataset and call shares, by the script that its threads run. */
const pools = new Map<string, Thread[]>();

/** The least busy of the pool's first `count` threads. A thread starts only when those before it have work. */
export function leastBusyThread(file: string, count: number): Thread {
  const threads = pools.get(file) ?? [];
  pools.set(file, threads);
  const loadAt = (slot: number): number => threads[slot]?.caller.load ?? 0;
  let chosen = 0;
  for (let slot = 1; slot < count && loadAt(chosen) > 0; slot++) if (loadAt(slot) < loadAt(chosen)) chosen = slot;
  if (threads[chosen]?.isClosed !== false) threads[chosen] = new Thread(file);
  return threads[chosen];
}
