import { checkNumber, invalidArgument } from '../../common/arguments.js';
import { Wakeup } from '../clock.js';
import { ioError } from '../failures.js';
import type { AudioDevice, DeviceFormat } from './device.js';

/** Calls a device in the order that it was promised, and never waits for it once the stream has stopped. */
export class DeviceLink {
  /** Set from the start of `open` to the start of `close`. */
  format?: DeviceFormat;
  /** Notified at a stop. */
  readonly changed = new Wakeup();
  private readonly stopped = new AbortController();
  private stopping?: Promise<void>;
  /** Each ends the wait for a call under way. */
  private readonly interrupts = new Set<(reason: unknown) => void>();

  constructor(readonly device: AudioDevice) {
    const isStream = 'getWriter' in Object(device) || ('on' in Object(device) && 'end' in device);
    if (isStream) throw invalidArgument('device', 'wrapped in stream.pcmDevice()', device);
    if (typeof device?.write !== 'function') throw invalidArgument('device', 'an object with a write method', device);
  }

  throwIfStopped(): void {
    this.stopped.signal.throwIfAborted();
  }

  async open(format: DeviceFormat): Promise<void> {
    // Set first, so that a stop while the device is opening closes it.
    this.format = format;
    await this.call('open', { ...format }).catch((error) => {
      this.format = undefined;
      throw error;
    });
  }

  /** Seconds of audio that the device holds, if it can tell. */
  async delay(rate: number): Promise<number | undefined> {
    return this.device.delay && checkNumber('device.delay()', await this.call('delay'), 0) / rate;
  }

  async close(): Promise<void> {
    this.format = undefined;
    await this.call('close');
  }

  async dispose(): Promise<void> {
    this.stopping ??= Promise.resolve();
    await this.call('dispose');
  }

  /** Silences the device and closes it. The failure that led here is the one to report, so this never throws. */
  stop(reason: unknown): Promise<void> {
    this.stopped.abort(reason);
    for (const interrupt of this.interrupts) interrupt(this.stopped.signal.reason);
    this.changed.notify();
    return (this.stopping ??= this.shutDown(this.format !== undefined));
  }

  /** Calls a method, if the device has it. */
  call(method: keyof AudioDevice, ...args: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.throwIfStopped();
      this.interrupts.add(reject);
      this.invoke(method, ...args)
        .then(resolve, (cause) => reject(ioError(`The audio device's ${method} failed`, cause)))
        .finally(() => this.interrupts.delete(reject));
    });
  }

  private async shutDown(isOpen: boolean): Promise<void> {
    if (isOpen) await Promise.allSettled([this.invoke('reset')]);
    // Not awaited: a device whose write is stuck may be stuck in closing too.
    void Promise.allSettled([isOpen && this.invoke('close')]).then(() => Promise.allSettled([this.invoke('dispose')]));
  }

  private async invoke(method: keyof AudioDevice, ...args: unknown[]): Promise<unknown> {
    return (this.device[method] as ((...args: unknown[]) => unknown) | undefined)?.(...args);
  }
}
