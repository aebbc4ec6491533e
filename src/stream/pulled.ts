import { onAbort } from './failures.js';

/** What stands behind a stream that is read on demand. */
export interface Supply<Item> {
  /** The next item, or undefined at the end. */
  next(): Promise<Item | undefined>;
  /** Called once, however the stream ends, and perhaps while `next` waits. */
  stop(reason?: unknown): unknown;
  /** Called first, unless the signal has aborted, with a function that fails the stream at any time. */
  start?(fail: (error: unknown) => void): void;
}

/** A stream that makes nothing ahead, so that a change to its supply shows in the very next item. */
export function pulledStream<Item>(supply: Supply<Item>, signal?: AbortSignal): ReadableStream<Item> {
  let isOver = false;
  let unlisten: (() => void) | undefined;
  let fail: (error: unknown) => Promise<void>;
  const stop = async (reason?: unknown): Promise<void> => {
    if (isOver) return;
    isOver = true;
    unlisten?.();
    await supply.stop(reason);
  };
  return new ReadableStream<Item>(
    {
      start(output) {
        fail = (error) => {
          output.error(error);
          // The failure that led here is the one to report.
          return stop(error).catch(() => undefined);
        };
        unlisten = onAbort(signal, fail);
        if (!isOver) supply.start?.(fail);
      },
      async pull(output) {
        const item = await supply.next().catch(fail);
        if (isOver) return;
        if (item) return output.enqueue(item);
        await stop();
        output.close();
      },
      cancel: stop,
    },
    { highWaterMark: 0 },
  );
}
