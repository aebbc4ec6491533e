import { FrameQueue } from './resampling/frame-queue.js';

/** Cuts windows, which may overlap or lie apart, from a signal that arrives in pieces. */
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
  extend(frames: number): Float32Array {
    this.queue.dropBefore(this.next);
    return this.queue.extend(frames);
  }

  /** Passes over the frames before the next window, for a source that can seek. */
  skipGap(): void {
    if (this.end < this.next) this.queue = new FrameQueue(this.channels, this.next);
  }

  /** Fills `window` with the next one. Frames that have not arrived are zeros. */
  cut(window: Float32Array): Float32Array {
    this.queue.read(this.next, window);
    this.next += this.step;
    return window;
  }
}
