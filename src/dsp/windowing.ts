import { FrameQueue } from './resampling/frame-queue.js';
import type { Samples, SampleType } from './samples.js';

/** Cuts windows, which may overlap or lie apart, from a signal that arrives in pieces. It only copies bits, so integers pass too. */
export class Windowing {
  /** The frame at which the next window starts. */
  next = 0;
  private queue: FrameQueue;

  constructor(
    private readonly channels: number,
    private readonly step: number,
  ) {
    this.queue = new FrameQueue(channels, 0);
  }

  /** Frames so far. */
  get end(): number {
    return this.queue.end;
  }

  /** Adds `frames` to the end, and gives the space that the caller must fill with them. */
  extend(frames: number, dtype: SampleType = 'float32'): Samples {
    this.queue.dropBefore(this.next);
    const space = this.queue.extend(frames);
    return dtype === 'int32' ? new Int32Array(space.buffer, space.byteOffset, space.length) : space;
  }

  /** Passes over the frames before the next window, for a source that can seek. */
  skipGap(): void {
    if (this.end < this.next) this.queue = new FrameQueue(this.channels, this.next);
  }

  /** Fills `window` with the next one. Frames that have not arrived are zeros. */
  cut<Window extends Samples>(window: Window): Window {
    this.queue.read(this.next, new Float32Array(window.buffer, window.byteOffset, window.length));
    this.next += this.step;
    return window;
  }
}
