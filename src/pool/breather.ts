import { breathe } from '#platform/pool/threads';

/** How long a loop may keep the event loop to itself. */
const SLICE_MS = 8;

/** Gives a function for a loop to await on each turn. Now and then it lets timers, I/O and signals have theirs. */
export function breather(): () => Promise<void> | undefined {
  let last = performance.now();
  return () => {
    if (performance.now() - last < SLICE_MS) return undefined;
    return breathe().then(() => void (last = performance.now()));
  };
}
