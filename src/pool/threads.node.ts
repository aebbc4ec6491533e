import { Worker } from 'node:worker_threads';
import type { SourceOptions } from '../source/options.js';
import { Link } from './link.node.js';
import type { GroupMessage, WorkerMessage } from './messages.js';
import { Relay, type RelayRequest } from './relay.node.js';

/** How long a worker stays after its last task, so that the next epoch finds it warm. */
const IDLE_MS = 30_000;

/** One worker. Messages wait at the worker, which so stays busy while the calling thread is deep in a training step. */
export class Thread {
  isClosed = false;
  readonly link: Link<WorkerMessage, RelayRequest>;
  readonly relay = new Relay();
  private readonly worker: Worker;
  private readonly idle: NodeJS.Timeout;

  constructor(file: string) {
    // The parent's flags are about the parent's script. Some, such as --input-type, keep a worker from starting.
    const NODE_OPTIONS = process.env.NODE_OPTIONS?.replace(/--input[-_]type[= ]\S+/g, '') ?? '';
    this.worker = new Worker(file, { execArgv: [], env: { ...process.env, NODE_OPTIONS } });
    this.link = new Link(this.worker, (request) => this.relay.respond(request));
    this.worker.on('error', (error) => this.close(error));
    this.worker.on('exit', (code) => this.close(new Error(`it exited with code ${code}`)));
    this.idle = setTimeout(() => this.link.load === 0 && this.close(), IDLE_MS);
    // Under jsdom a timer is a number.
    this.idle.unref?.();
  }

  /** The worker's answer. It rejects if the worker dies, and keeps the process alive until then. */
  async run<Answer>(message: GroupMessage, transfer: ArrayBuffer[], options: SourceOptions): Promise<Answer> {
    this.relay.queues.set(message.queue, options);
    this.worker.ref();
    try {
      return await this.link.call(message, transfer);
    } finally {
      if (this.link.load === 0) this.worker.unref();
      this.idle.refresh?.();
    }
  }

  private close(reason?: Error): void {
    this.isClosed = true;
    clearTimeout(this.idle);
    this.link.fail(reason);
    this.relay.close();
    void this.worker.terminate();
  }
}

/** The threads that every dataset and call shares, by their script and their part: to work, or to try again. */
const pools = new Map<string, Thread[]>();

/** The least busy of a pool's first `count` threads. A thread starts only when those before it have work. */
export function leastBusyThread(file: string, count: number, pool = file): Thread {
  const threads = pools.get(pool) ?? [];
  pools.set(pool, threads);
  const loadAt = (slot: number): number => threads[slot]?.link.load ?? 0;
  let chosen = 0;
  for (let slot = 1; slot < count && loadAt(chosen) > 0; slot++) if (loadAt(slot) < loadAt(chosen)) chosen = slot;
  if (threads[chosen]?.isClosed !== false) threads[chosen] = new Thread(file);
  return threads[chosen];
}

/** Has each thread that a queue used close what it keeps open for it. */
export function endQueue(queue: number): void {
  for (const { relay, link } of [...pools.values()].flat()) if (relay.queues.delete(queue)) link.notify({ queue });
}
