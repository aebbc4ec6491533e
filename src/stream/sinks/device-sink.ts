import { checkNumber, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { AudioError, messageOf } from '../../common/errors.js';
import { sameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { checkSignal } from '../checks.js';
import { checkClock, type Clock } from '../clock.js';
import type { AudioDevice, DeviceFormat } from './device.js';
import { PCM_SINK_OPTIONS, PcmPacker, type PcmSinkOptions, silence, type SinkCounts } from './pcm-packer.js';

/** Options of `stream.deviceSink`. */
export interface DeviceSinkOptions extends PcmSinkOptions {
  /** Seconds of audio that the device is kept ahead of the clock. Default 0.2. */
  bufferDuration?: number;
  /** The most seconds in one write. Default 0.02. */
  segmentDuration?: number;
  /** Stops at once, even in the middle of a block, and fails the stream with the signal's reason. */
  signal?: AbortSignal;
  /** The clock to pace by. */
  clock?: Clock;
}

/** What a device sink has done so far. */
export interface DeviceCounts extends SinkCounts {
  /** Times that the device ran dry because audio came late. Play then carries on from where it stopped. */
  underruns: number;
}

/** A stream into a device. It closes once the last frame has been played. */
export interface DeviceSink extends WritableStream<AudioBlock> {
  /** What has been played so far. */
  readonly counts: Readonly<DeviceCounts>;
}

/** How far the pace may bend to follow a device. Crystals differ by far less, and a wrong `delay` can do no more harm. */
const MAX_SKEW = 0.005;

class Player {
  readonly counts: DeviceCounts;
  private readonly packer: PcmPacker;
  private readonly bufferDuration: number;
  private readonly segmentDuration: number;
  private readonly clock: Clock;
  private readonly stopped = new AbortController();
  private stopping?: Promise<void>;
  /** Ends the wait for the device's present call. */
  private interrupt?: (reason: unknown) => void;
  private format?: DeviceFormat;
  /** The device plays `framesSinceAnchor` frames from the time `anchor` on. */
  private anchor = 0;
  private framesSinceAnchor = 0;

  constructor(
    private readonly device: AudioDevice,
    options: DeviceSinkOptions,
  ) {
    const isStream = 'getWriter' in Object(device) || ('on' in Object(device) && 'end' in device);
    if (isStream) throw invalidArgument('device', 'wrapped in stream.pcmDevice()', device);
    if (typeof device?.write !== 'function') throw invalidArgument('device', 'an object with a write method', device);
    checkOptionNames(options, [...PCM_SINK_OPTIONS, 'bufferDuration', 'segmentDuration', 'signal', 'clock']);
    this.packer = new PcmPacker(options);
    this.counts = Object.assign(this.packer.counts, { underruns: 0 });
    this.bufferDuration = checkNumber('bufferDuration', options.bufferDuration ?? 0.2, 0.001);
    const segmentDuration = checkNumber('segmentDuration', options.segmentDuration ?? 0.02, 0.0001);
    this.segmentDuration = Math.min(segmentDuration, this.bufferDuration / 2);
    this.clock = checkClock(options.clock);
  }

  async write(block: AudioBlock): Promise<void> {
    const gap = this.packer.gapBefore(block);
    if (block.data.length === 0) return;
    if (this.format && !sameSpec(this.format, block)) await this.close();
    const format = this.format ?? (await this.open(this.packer.formatOf(block)));
    const { channels, rate } = format;
    const segment = Math.max(1, Math.round(this.segmentDuration * rate));
    for (let left = gap; left > 0; left -= segment) await this.play(silence(Math.min(left, segment), format), format);
    for (let at = 0; at < block.data.length; at += segment * channels) {
      await this.play(this.packer.pack(block.data.subarray(at, at + segment * channels), format), format);
    }
  }

  async end(): Promise<void> {
    await this.close();
    this.stopping ??= Promise.resolve();
    await this.call('dispose', () => this.device.dispose?.());
  }

  /** Lets the device play what it holds, and closes it. */
  private async close(): Promise<void> {
    const { format } = this;
    if (!format) return;
    await this.sleep(this.queued(format));
    await this.sleep((await this.deviceQueued(format)) ?? 0);
    this.format = undefined;
    await this.call('close', () => this.device.close?.());
  }

  /** Silences the device and closes it. The failure that led here is the one to report, so this never throws. */
  stop(reason: unknown): Promise<void> {
    const { device } = this;
    this.stopped.abort(reason);
    this.interrupt?.(this.stopped.signal.reason);
    const quietly = async (action: () => unknown): Promise<unknown> =>
      Promise.resolve()
        .then(action)
        .catch(() => undefined);
    const wasOpen = this.format !== undefined;
    return (this.stopping ??= (async () => {
      if (wasOpen) await quietly(() => device.reset?.());
      // Not awaited: a device whose write is stuck may be stuck in closing too.
      void quietly(() => wasOpen && device.close?.()).then(() => quietly(() => device.dispose?.()));
    })());
  }

  private async open(format: DeviceFormat): Promise<DeviceFormat> {
    // Set first, so that a stop while the device is opening closes it.
    this.format = format;
    await this.call('open', () => this.device.open?.({ ...format })).catch((error) => {
      this.format = undefined;
      throw error;
    });
    this.framesSinceAnchor = 0;
    return format;
  }

  private async play(bytes: Uint8Array, format: DeviceFormat): Promise<void> {
    const frames = bytes.length / ((format.channels * format.bitDepth) / 8);
    const duration = frames / format.rate;
    if (this.framesSinceAnchor > 0) await this.sleep(this.queued(format) + duration - this.bufferDuration);
    const reported = await this.deviceQueued(format);
    const expected = this.queued(format);
    if (this.framesSinceAnchor === 0 || (expected < 0 && !reported)) {
      if (this.framesSinceAnchor > 0) this.counts.underruns++;
      this.anchor = this.clock.now();
      this.framesSinceAnchor = 0;
    } else if (reported !== undefined) {
      this.anchor += Math.max(-MAX_SKEW * duration, Math.min(MAX_SKEW * duration, reported - expected));
    }
    await this.call('write', () => this.device.write(bytes));
    this.framesSinceAnchor += frames;
    this.counts.frames += frames;
  }

  /** Seconds of audio that the device should hold, by the clock. */
  private queued({ rate }: DeviceFormat): number {
    return this.anchor + this.framesSinceAnchor / rate - this.clock.now();
  }

  private async deviceQueued({ rate }: DeviceFormat): Promise<number | undefined> {
    if (!this.device.delay) return undefined;
    return checkNumber('device.delay()', await this.call('delay', () => this.device.delay?.()), 0) / rate;
  }

  private async sleep(seconds: number): Promise<void> {
    if (seconds > 0) await this.clock.sleep(seconds, this.stopped.signal);
    this.stopped.signal.throwIfAborted();
  }

  private call(method: keyof AudioDevice, action: () => unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.stopped.signal.throwIfAborted();
      this.interrupt = reject;
      (async () => action())().then(resolve, (cause) => {
        const reason = `The audio device's ${method} failed: ${messageOf(cause)}`;
        reject(cause instanceof AudioError ? cause : new AudioError('IO', reason, { cause }));
      });
    });
  }
}

/** Plays blocks on `device` in real time, holding the source back. A change of rate or channels reopens the device. */
export function deviceSink(device: AudioDevice, options: DeviceSinkOptions = {}): DeviceSink {
  const player = new Player(device, options);
  const signal = checkSignal(options.signal);
  const finished = new AbortController();
  const stop = (reason: unknown): Promise<void> => {
    finished.abort();
    return player.stop(reason);
  };
  const fail = (error: unknown): Promise<never> => stop(error).then(() => Promise.reject(error));
  const stream = new WritableStream<AudioBlock>({
    start(controller) {
      const abort = (): void => void stop(signal?.reason).then(() => controller.error(signal?.reason));
      if (signal?.aborted) return abort();
      signal?.addEventListener('abort', abort);
      finished.signal.addEventListener('abort', () => signal?.removeEventListener('abort', abort));
      // Unlike the abort method, this does not wait for the write under way.
      controller.signal?.addEventListener('abort', () => void stop(controller.signal.reason));
    },
    write: (block) => player.write(block).catch(fail),
    close: () => player.end().then(() => finished.abort(), fail),
    abort: stop,
  });
  return Object.assign(stream, { counts: player.counts });
}
