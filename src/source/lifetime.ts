import { AudioError } from '../common/errors.js';

/** Timers take a 32-bit delay. */
const MAX_TIMER_DELAY = 2 ** 31 - 1;

/** One real listener a signal: Node warns of a leak at the eleventh, and thousands of reads may share a signal. */
const abortListeners = new WeakMap<AbortSignal, Set<() => void>>();

function listenersOf(signal: AbortSignal): Set<() => void> {
  const known = abortListeners.get(signal);
  if (known) return known;
  const listeners = new Set<() => void>();
  abortListeners.set(signal, listeners);
  signal.addEventListener('abort', () => listeners.forEach((listener) => listener()), { once: true });
  return listeners;
}

/** The time in which a source may be read: until it is closed or the caller's signal aborts. */
export class Lifetime {
  /** Whether `close` was called. */
  closed = false;
  private listeners?: Set<() => void>;

  constructor(
    readonly name: string | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.check();
  }

  /** An `IO` error that names the source. */
  error(reason: string, cause?: unknown): AudioError {
    return new AudioError('IO', reason, { source: this.name, cause });
  }

  /** Throws if the source may no longer be read. */
  check(): void {
    if (this.closed || this.signal?.aborted) throw this.endError();
  }

  /** Settles as `work` does, but rejects as soon as the lifetime ends. */
  async race<T>(work: Promise<T>): Promise<T> {
    const groups = [(this.listeners ??= new Set()), ...(this.signal ? [listenersOf(this.signal)] : [])];
    let end = (): void => {};
    try {
      return await new Promise<T>((resolve, reject) => {
        end = () => reject(this.endError());
        for (const group of groups) group.add(end);
        work.then(resolve, reject);
        this.check();
      });
    } finally {
      for (const group of groups) group.delete(end);
    }
  }

  /** As `race`, but also rejects with what `late` gives once `timeout` milliseconds have passed. */
  async within<T>(timeout: number, work: Promise<T>, late: () => Error): Promise<T> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timed = new Promise<T>((resolve, reject) => {
      // Decoding may have blocked the thread for that long. One more turn of the event loop delivers what has arrived.
      timer = setTimeout(() => (timer = setTimeout(() => reject(late()), 1)), Math.min(timeout, MAX_TIMER_DELAY));
      work.then(resolve, reject);
    });
    try {
      return await this.race(timed);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends the lifetime, and fails whatever is waiting. */
  close(): void {
    this.closed = true;
    this.listeners?.forEach((listener) => listener());
  }

  private endError(): AudioError {
    if (this.closed) return this.error('it was read after it was closed. Open it again');
    return this.error('reading was aborted by the signal', this.signal?.reason);
  }
}
