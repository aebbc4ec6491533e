/** For fewer bytes, the message costs more than the garbage collector does. */
const LEAST_BYTES = 2 ** 15;

let closedPort: MessagePort | undefined;

/**
 * Frees a large array's memory now. Nothing may use its buffer afterwards. Left to the garbage collector, every few
 * dozen spent clips would cost a pass over the whole heap, and each new clip would land on cold pages.
 */
export function release({ buffer }: ArrayBufferView): void {
  if (buffer.byteLength < LEAST_BYTES || typeof MessageChannel === 'undefined') return;
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  // What is handed to a closed port has nowhere to go.
  closedPort.postMessage(null, [buffer]);
}
