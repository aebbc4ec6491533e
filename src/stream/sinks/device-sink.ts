import { checkOptionNames } from '../../common/arguments.js';
import type { AudioBlock } from '../block.js';
import { checkSignal } from '../checks.js';
import { onAbort } from '../failures.js';
import { DeviceLink } from './device-link.js';
import { type DeviceCounts, DevicePacer, type PacingOptions } from './device-pacer.js';
import type { AudioDevice } from './device.js';
import { PCM_SINK_OPTIONS } from './pcm-packer.js';

/** Options of `stream.deviceSink`. */
export interface DeviceSinkOptions extends PacingOptions {
  /** Stops at once, even in the middle of a block, with an `IO` error whose `cause` is the signal's reason. */
  signal?: AbortSignal;
}

/**
 * A stream into a device. It closes once the last frame has been played. The promise of each control resolves once the
 * device has been told; if the device fails, the stream does.
 */
export interface DeviceSink extends WritableStream<AudioBlock> {
  /** What has been played so far. */
  readonly counts: Readonly<DeviceCounts>;
  /** True between `pause` and `resume`. */
  readonly paused: boolean;
  /** Stops writing and holds the source back. No sample is lost. */
  pause(): Promise<void>;
  /** Carries on from the sample after the last that was written. */
  resume(): Promise<void>;
  /** Discards all that the sink and the device have been given and have not played, as after a seek. */
  flush(): Promise<void>;
}

/** Plays blocks on `device` in real time, holding the source back. A change of rate or channels reopens the device. */
export function deviceSink(device: AudioDevice, options: DeviceSinkOptions = {}): DeviceSink {
  const link = new DeviceLink(device);
  checkOptionNames(options, [...PCM_SINK_OPTIONS, 'bufferDuration', 'segmentDuration', 'signal', 'clock']);
  const pacer = new DevicePacer(link, options);
  const signal = checkSignal(options.signal);
  let unlisten: (() => void) | undefined;
  let failStream: (error: unknown) => Promise<void>;
  const stop = (reason: unknown): Promise<void> => {
    unlisten?.();
    return link.stop(reason);
  };
  const fail = (error: unknown): Promise<never> => stop(error).then(() => Promise.reject(error));
  const sink: UnderlyingSink<AudioBlock> = {
    start(controller) {
      failStream = (error) => stop(error).then(() => controller.error(error));
      unlisten = onAbort(signal, failStream);
      // Unlike the abort method, this does not wait for the write under way.
      controller.signal?.addEventListener('abort', () => void stop(controller.signal.reason));
    },
    write: (block) => pacer.write(block).catch(fail),
    close: () =>
      pacer
        .drain()
        .then(() => link.dispose())
        .then(unlisten, fail),
    abort: stop,
  };
  // A stream asks for a block's size as it queues it, which is the only sign of blocks that a flush must discard.
  const size = (): number => (pacer.offered++, 1);
  const stream = Object.assign(new WritableStream(sink, { highWaterMark: 1, size }), {
    counts: pacer.counts,
    pause: () => pacer.setPaused(true).catch(failStream),
    resume: () => pacer.setPaused(false).catch(failStream),
    flush: () => pacer.flush().catch(failStream),
  });
  return Object.defineProperty(stream, 'paused', { get: () => pacer.paused }) as DeviceSink;
}
