import { invalidArgument } from '../common/arguments.js';

/** The passing of real time. Pass your own to follow another clock, or to test without waiting. */
export interface Clock {
  /** Seconds since any fixed moment. It never goes back. */
  now(): number;
  /** Resolves after about `seconds`, or as soon as `signal` aborts. */
  sleep(seconds: number, signal?: AbortSignal): Promise<void>;
}

/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** The machine's monotonic clock. */
export const systemClock: Clock = {
  now: () => performance.now() / 1000,
  sleep: (seconds, signal) =>
    new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const wake = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(Math.max(0, Math.ceil(seconds * 1000)), MAX_TIMER_MS));
      signal?.addEventListener('abort', wake);
    }),
};

/** Returns `clock` if it is one, and the system's if it is left out. */
export function checkClock(clock: Clock = systemClock): Clock {
  if (typeof clock?.now === 'function' && typeof clock.sleep === 'function') return clock;
  throw invalidArgument('clock', 'an object with the methods now and sleep', clock);
}

/** Lets tasks wait for a change of state. Unlike racing a promise that may never settle, a wait leaves nothing behind. */
export class Wakeup {
  private readonly waiters = new Set<() => void>();

  /** Resolves with true at the next `notify`, or with false after `seconds`. */
  wait(seconds = Infinity, clock = systemClock): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = seconds === Infinity ? undefined : new AbortController();
      const wake = (notified = true): void => {
        this.waiters.delete(wake);
        resolve(notified);
        timer?.abort(null);
      };
      this.waiters.add(wake);
      if (timer) void clock.sleep(seconds, timer.signal).then(() => wake(false));
    });
  }

  /** Ends every wait. */
  notify(): void {
    for (const wake of this.waiters) wake();
  }
}
