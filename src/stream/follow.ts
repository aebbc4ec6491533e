import { GrowingFile } from '#platform/stream/growing-file';
import { checkInteger, checkNumber, checkOptionNames } from '../common/arguments.js';
import { checkSeconds, checkSignal } from './checks.js';
import { systemClock } from './clock.js';
import { pulledStream } from './pulled.js';

/** Options of `stream.follow`. */
export interface FollowOptions {
  /** Ends the stream once the file has not grown for this many seconds. By default it waits for ever. */
  idleTimeout?: number;
  /** Seconds between looks at a file that has not grown. Default 0.05. */
  pollInterval?: number;
  /** The byte to start from. Default 0. */
  start?: number;
  /** Fails the stream with an `IO` error, whose `cause` is the signal's reason. */
  signal?: AbortSignal;
}

/**
 * The bytes of a file that is still being written, for `audio.decodeStream`. It is an `IO` error if the file is
 * truncated, or another takes its place. It polls, which also works on network file systems. Node only.
 */
export function follow(path: string | URL, options: FollowOptions = {}): ReadableStream<Uint8Array> {
  checkOptionNames(options, ['idleTimeout', 'pollInterval', 'start', 'signal']);
  const idleTimeout = checkSeconds('idleTimeout', options.idleTimeout ?? Infinity);
  const pollInterval = checkNumber('pollInterval', options.pollInterval ?? 0.05, 0.001);
  const signal = checkSignal(options.signal);
  const file = new GrowingFile(path, checkInteger('start', options.start ?? 0, 0));
  const stopped = new AbortController();
  const stop = (): Promise<void> => {
    stopped.abort();
    return file.close();
  };

  async function next(): Promise<Uint8Array | undefined> {
    const deadline = systemClock.now() + idleTimeout;
    while (!stopped.signal.aborted) {
      const left = deadline - systemClock.now();
      const bytes = await file.read();
      if (bytes.length > 0) return bytes;
      if (left <= 0) break;
      await systemClock.sleep(Math.min(pollInterval, left), stopped.signal);
    }
    return undefined;
  }

  return pulledStream({ next, stop }, signal);
}
