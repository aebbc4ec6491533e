let closedPort: MessagePort | undefined;

/**
 * Frees an array's memory now, and leaves it empty. Nothing else may use its buffer. Left to the garbage collector,
 * every few dozen spent clips would cost a pass over the whole heap, and each new clip would land on cold pages.
 */
export function release({ buffer }: ArrayBufferView): void {
  if (typeof MessageChannel === 'undefined') return;
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  // What is handed to a closed port has nowhere to go.
  closedPort.postMessage(null, [buffer]);
}
