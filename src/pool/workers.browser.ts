/** There are no workers here: everything runs on the calling thread. */
export function defaultWorkers(): number {
  return 0;
}

/** Nothing calls it, as there are no workers. */
export const dispatcher = undefined;

/** Lets the page paint and handle input. Unlike a timer, a message is not delayed in a hidden tab. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
