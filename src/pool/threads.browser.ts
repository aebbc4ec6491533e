import { AudioError } from '../common/errors.js';

/** There are no workers here: everything runs on the calling thread. */
export function defaultWorkers(): number {
  return 0;
}

/** There are no threads to run on. */
export function runOnThread(): never {
  throw new AudioError('UNSUPPORTED', 'Worker threads need Node. Pass workers: 0');
}

export { runOnThread as privateThread };

/** Lets the page paint and handle input. Unlike a timer, a message is not delayed in a hidden tab. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
