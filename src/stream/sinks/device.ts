import { checkChoice, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import type { WavFormat } from '../../formats/wav/write.js';
import type { FrameSpec } from '../../resource/rate/segment.js';
import { specChanged } from '../checks.js';

/** What a device is given: interleaved little-endian PCM, which is unsigned at 8 bits. */
export type DeviceFormat = WavFormat;

/** Something that plays PCM. Any method may return a promise, and only `write` is needed. */
export interface AudioDevice {
  /** Called before the first write, and after `close` if the rate or channels change. */
  open?(format: DeviceFormat): unknown;
  /** Takes all of these bytes, which are whole frames. */
  write(bytes: Uint8Array): unknown;
  /** How many frames have been written and not yet played. With this, the sink follows the device's clock. */
  delay?(): number | Promise<number>;
  /** Stops playing and keeps what it holds. Without this, a paused sink lets the device play that out. */
  pause?(): unknown;
  /** Plays on after `pause`. */
  resume?(): unknown;
  /** Discards what has not been played, and ends any write under way. Called at a flush, an abort or a failure. */
  reset?(): unknown;
  /** Called once for each `open`. */
  close?(): unknown;
  /** Called last, however the stream ends, and even if there was never any audio to `open` for. */
  dispose?(): unknown;
}

/** The part of a Node `Writable` that `pcmDevice` uses. */
export interface NodeWritable {
  /** True once it can take no more. */
  readonly destroyed?: boolean;
  /** Queues bytes, and calls back once they are written. */
  write(bytes: Uint8Array, callback: (error?: Error | null) => void): unknown;
  /** Ends the stream, and calls back once it has finished. */
  end(callback: (error?: Error | null) => void): unknown;
  /** Listens for a failure, or for its end. */
  on(event: 'error' | 'close', listener: (error: Error) => void): unknown;
}

interface ByteWriter {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  releaseLock?(): void;
}

function nodeWriter(writable: NodeWritable): ByteWriter {
  let failure: Error | undefined;
  let interrupt: ((error: Error) => void) | undefined;
  const fail = (error: Error): void => {
    failure ??= error;
    interrupt?.(failure);
  };
  // With no listener, a player that quits would crash the process with EPIPE.
  writable.on('error', fail);
  // A Writable that is destroyed may never call back.
  const closed = (): void => fail(new Error('the Writable was closed'));
  if (writable.destroyed) closed();
  writable.on('close', closed);
  const call = (start: (callback: (error?: Error | null) => void) => void): Promise<void> =>
    new Promise((resolve, reject) => {
      if (failure) return reject(failure);
      interrupt = reject;
      start((error) => (error ? reject(failure ?? error) : resolve()));
    });
  return {
    write: (bytes) => call((done) => writable.write(bytes, done)),
    close: () => call((done) => writable.end(done)),
  };
}

/**
 * A device that writes raw PCM to a Node `Writable`, such as a player's stdin, or to a `WritableStream`. It ends the
 * target with the stream, unless `end` is false. Raw PCM cannot announce a change of rate or channels, so one is an error.
 */
export function pcmDevice(
  target: NodeWritable | WritableStream<Uint8Array>,
  options: { end?: boolean } = {},
): AudioDevice {
  checkOptionNames(options, ['end']);
  const ends = checkChoice('end', options.end ?? true, [true, false]);
  const usable =
    typeof target === 'object' &&
    target !== null &&
    ('getWriter' in target ? !target.locked : 'on' in target && 'write' in target);
  if (!usable) throw invalidArgument('target', 'a Writable, or a WritableStream that is not locked', target);
  const writer: ByteWriter = 'getWriter' in target ? target.getWriter() : nodeWriter(target);
  let spec: FrameSpec | undefined;
  return {
    open(format) {
      if (spec) throw specChanged('raw PCM', spec, format);
      spec = format;
    },
    write: (bytes) => writer.write(bytes),
    dispose: () => (ends ? writer.close() : writer.releaseLock?.()),
  };
}
