import { availableParallelism } from 'node:os';
import type { Tinypool } from 'tinypool';

/** How long a worker stays after its last task, so that the next epoch finds it warm. */
const IDLE_MS = 30_000;

/** One worker. Each has a pool to itself, so that it starts only when needed and takes no other down with it. */
class Thread {
  /** Messages that it has not answered. */
  load = 0;
  isClosed = false;
  private readonly pool = this.start();
  private readonly idle = setTimeout(() => this.load === 0 && this.close(), IDLE_MS).unref();

  async run(message: object, transferList: ArrayBuffer[]): Promise<unknown> {
    this.load++;
    try {
      return await (await this.pool).run(message, { transferList });
    } finally {
      this.load--;
      this.idle.refresh();
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.idle);
    this.pool.then((pool) => pool.destroy()).catch(() => {});
  }

  private async start(): Promise<Tinypool> {
    const { Tinypool } = await import('tinypool');
    const pool = new Tinypool({
      filename: new URL('./worker.js', import.meta.url).href,
      minThreads: 1,
      maxThreads: 1,
      // Messages wait at the worker, which so stays busy while this thread is deep in a training step.
      concurrentTasksPerWorker: Infinity,
      // A worker that sleeps in Atomics.wait runs no timers and tends no connections.
      useAtomics: false,
      // The parent's flags are about the parent's script. Some, such as --input-type, keep a worker from starting.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.replace(/--input[-_]type[= ]\S+/g, '') ?? '' },
    });
    const [worker] = pool.threads;
    pool.on('error', () => this.close());
    worker.on('error', () => this.close());
    // tinypool fails a worker's tasks if it throws, but would wait for ever for one that exits.
    worker.on(
      'exit',
      (code: number) => this.isClosed || worker.emit('error', new Error(`it exited with code ${code}`)),
    );
    return pool;
  }
}

/** Every dataset and call shares these. */
const threads: Thread[] = [];

/** How many workers run unless the caller says otherwise. 0 where there are none. */
export function defaultWorkers(): number {
  return availableParallelism();
}

/** Has the least busy of the first `workers` threads answer a message. Rejects if that thread dies. */
export function runOnThread(workers: number, message: object, transfer: ArrayBuffer[]): Promise<unknown> {
  const loadAt = (slot: number): number => (threads[slot]?.isClosed === false ? threads[slot].load : 0);
  let chosen = 0;
  for (let slot = 1; slot < workers && loadAt(chosen) > 0; slot++) if (loadAt(slot) < loadAt(chosen)) chosen = slot;
  if (threads[chosen]?.isClosed !== false) threads[chosen] = new Thread();
  return threads[chosen].run(message, transfer);
}

/** A thread that nothing else uses. Close it afterwards. */
export function privateThread(): Pick<Thread, 'run' | 'close' | 'isClosed'> {
  return new Thread();
}

/** Lets timers and I/O run. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
