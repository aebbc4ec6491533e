import { nextTurn } from '#platform/pool/workers';

/** How long a loop may keep the event loop to itself. */
const SLICE_MS = 8;

/** Gives a function for a loop to await on each turn. Now and then it lets timers, I/O and signals have theirs. */
export function timeSlicer(): () => Promise<void> | undefined {
  let last = performance.now();
  return () => {
    if (performance.now() - last < SLICE_MS) return undefined;
    return nextTurn().then(() => void (last = performance.now()));
  };
}
