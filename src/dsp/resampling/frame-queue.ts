import { borrowFloats, giveBack } from '../spares.js';

/** Room for the history of a usual filter, so that pieces of one size need only one allocation. */
const HISTORY_VALUES = 1024;

/** A stretch of an interleaved signal, addressed by frame. The signal is zero outside it. */
export class FrameQueue {
  private buffer: Float32Array = new Float32Array(0);
  /** Where frame `start` lies in the buffer. */
  private head = 0;
  /** The frame after the last one held. */
  end: number;

  constructor(
    private readonly channels: number,
    private start: number,
  ) {
    this.end = start;
  }

  /** Adds `frames` to the end, and gives the space that the caller must fill with them. */
  extend(frames: number): Float32Array {
    const held = (this.end - this.start) * this.channels;
    const needed = held + frames * this.channels;
    if (this.head + needed > this.buffer.length) {
      const kept = this.buffer.subarray(this.head, this.head + held);
      // Spare room as large as what is moved keeps the cost of moving linear.
      if (needed + held > this.buffer.length) this.buffer = borrowFloats(needed + held * 2 + HISTORY_VALUES);
      this.buffer.set(kept);
      this.head = 0;
    }
    this.end += frames;
    return this.buffer.subarray(this.head + held, this.head + needed);
  }

  /** Takes `values` themselves as the frames of an empty queue, which is then only read. */
  adopt(values: Float32Array): void {
    [this.buffer, this.head] = [values, 0];
    this.end += values.length / this.channels;
  }

  /** Lets another queue have the buffer. This one must not be used again. */
  close(): void {
    giveBack(this.buffer);
    this.buffer = new Float32Array(0);
  }

  /** Fills `target` with the frames from `first` on. */
  read(first: number, target: Float32Array): void {
    const { channels, head, start } = this;
    const from = Math.max(first, start);
    const to = Math.min(first + target.length / channels, this.end);
    if ((to - from) * channels < target.length) target.fill(0);
    if (to <= from) return;
    const held = this.buffer.subarray(head + (from - start) * channels, head + (to - start) * channels);
    target.set(held, (from - first) * channels);
  }

  /** Forgets the frames before `frame`. */
  dropBefore(frame: number): void {
    const dropped = Math.max(0, Math.min(frame, this.end) - this.start);
    this.start += dropped;
    this.head += dropped * this.channels;
  }
}
