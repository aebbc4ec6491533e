import { checkInteger, invalidArgument } from '../common/arguments.js';
import { AudioError, messageOf } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { checkChannels } from '../dsp/channel-mixer.js';
import { checkSeconds, countFrames } from './checks.js';

// ringbuf.js counts samples rather than frames, and has no flush, no counters and no way to wait or to end.

const MAGIC = 0x676e6972;
/** 32-bit slots of the header. */
const [TAG, CHANNELS, CLOSED, CHANGES, WAITERS] = [0, 1, 2, 3, 4];
/** 64-bit slots, which never wrap. Each thread's counters have their own cache line. */
const [WRITTEN, OVERRUNS, READ, UNDERRUNS] = [8, 9, 16, 17];
const HEADER_BYTES = 192;

/**
 * A lock-free queue of interleaved frames for one writing thread and one reading thread. Make it with `create`, post
 * its `buffer` to the other thread, and call `new RingBuffer(buffer)` there. Only the `waitFor…` methods ever block.
 */
export class RingBuffer {
  /** Values in a frame. */
  readonly channels: number;
  /** Frames that fit. */
  readonly capacity: number;
  private readonly flags: Int32Array;
  private readonly counts: BigInt64Array;
  private readonly samples: Float32Array;

  /** A new, empty ring that holds `capacity` frames. */
  static create(capacity: number, channels = 1): RingBuffer {
    checkChannels('channels', channels);
    checkInteger('capacity', capacity, 1, Math.floor(DEFAULT_LIMITS.values / channels));
    if (typeof SharedArrayBuffer === 'undefined') {
      throw new AudioError('UNSUPPORTED', 'RingBuffer needs SharedArrayBuffer. Make the page cross-origin isolated');
    }
    const buffer = new SharedArrayBuffer(HEADER_BYTES + 4 * capacity * channels);
    new Int32Array(buffer).set([MAGIC, channels]);
    return new RingBuffer(buffer);
  }

  /** The other end of the ring that owns `buffer`. */
  constructor(
    /** The shared memory. Post it to another thread to open the other end there. */
    readonly buffer: SharedArrayBuffer,
  ) {
    const shared = typeof SharedArrayBuffer !== 'undefined' && buffer instanceof SharedArrayBuffer;
    if (!shared || buffer.byteLength <= HEADER_BYTES || new Int32Array(buffer, 0, 1)[TAG] !== MAGIC) {
      throw invalidArgument('buffer', 'the buffer of a ring made by RingBuffer.create', buffer);
    }
    this.flags = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    this.counts = new BigInt64Array(buffer, 0, HEADER_BYTES / 8);
    this.samples = new Float32Array(buffer, HEADER_BYTES);
    this.channels = this.flags[CHANNELS];
    this.capacity = this.samples.length / this.channels;
  }

  /** Frames that are waiting to be read. */
  get fill(): number {
    const read = this.count(READ);
    return Math.min(this.count(WRITTEN) - read, this.capacity);
  }

  /** Frames that can be written. */
  get space(): number {
    return this.capacity - this.fill;
  }

  /** Frames that `write` has turned away for lack of space. */
  get overruns(): number {
    return this.count(OVERRUNS);
  }

  /** Frames that `read` has been asked for and did not have, before the ring was closed. */
  get underruns(): number {
    return this.count(UNDERRUNS);
  }

  /** True once either side has called `close`. Frames may still be waiting. */
  get closed(): boolean {
    return Atomics.load(this.flags, CLOSED) === 1;
  }

  /** Appends as many frames as fit, and gives how many. The rest count as overruns. */
  write(data: Float32Array): number {
    const offered = this.framesIn(data);
    if (this.closed) return 0;
    const frames = Math.min(offered, this.space);
    const [start, beforeWrap] = this.locate(this.count(WRITTEN), frames);
    this.samples.set(data.subarray(0, beforeWrap), start);
    this.samples.set(data.subarray(beforeWrap, frames * this.channels));
    Atomics.add(this.counts, WRITTEN, BigInt(frames));
    if (frames < offered) Atomics.add(this.counts, OVERRUNS, BigInt(offered - frames));
    this.changed();
    return frames;
  }

  /** Fills `out` with the oldest frames, and gives how many. The rest becomes silence and counts as underruns. */
  read(out: Float32Array): number {
    const wanted = this.framesIn(out);
    for (;;) {
      const read = this.count(READ);
      const frames = Math.min(wanted, this.count(WRITTEN) - read, this.capacity);
      const [start, beforeWrap] = this.locate(read, frames);
      out.set(this.samples.subarray(start, start + beforeWrap));
      out.set(this.samples.subarray(0, frames * this.channels - beforeWrap), beforeWrap);
      // If the writer flushed meanwhile, it may have written over what was just copied.
      if (!this.moveRead(read, read + frames)) continue;
      out.fill(0, frames * this.channels);
      if (frames < wanted && !this.closed) Atomics.add(this.counts, UNDERRUNS, BigInt(wanted - frames));
      return frames;
    }
  }

  /** Discards the frames that are waiting, and gives how many. Either side may call it. */
  flush(): number {
    for (;;) {
      const read = this.count(READ);
      const written = this.count(WRITTEN);
      if (this.moveRead(read, written)) return written - read;
    }
  }

  /** Ends the stream: nothing more can be written, and waits return. Either side may call it. */
  close(): void {
    Atomics.store(this.flags, CLOSED, 1);
    this.changed();
  }

  /** Blocks this thread until `frames` can be read. False if the ring closes or `timeout` seconds pass first. */
  waitForFrames(frames: number, timeout = Infinity): boolean {
    checkInteger('frames', frames, 0, this.capacity);
    return this.waitUntil(() => this.fill >= frames, timeout);
  }

  /** Blocks this thread until `frames` can be written. False if the ring closes or `timeout` seconds pass first. */
  waitForSpace(frames: number, timeout = Infinity): boolean {
    checkInteger('frames', frames, 0, this.capacity);
    return this.waitUntil(() => !this.closed && this.space >= frames, timeout);
  }

  private waitUntil(ready: () => boolean, timeout: number): boolean {
    const deadline = Date.now() + 1000 * checkSeconds('timeout', timeout);
    Atomics.add(this.flags, WAITERS, 1);
    try {
      for (;;) {
        const changes = Atomics.load(this.flags, CHANGES);
        const closed = this.closed;
        if (ready()) return true;
        const left = deadline - Date.now();
        if (closed || left <= 0) return false;
        Atomics.wait(this.flags, CHANGES, changes, left);
      }
    } catch (cause) {
      throw new AudioError('UNSUPPORTED', `This thread may not block (${messageOf(cause)}). Wait in a worker`, {
        cause,
      });
    } finally {
      Atomics.sub(this.flags, WAITERS, 1);
    }
  }

  /** `Atomics.notify` takes a lock inside the engine, so it is called only when the other side is asleep. */
  private changed(): void {
    Atomics.add(this.flags, CHANGES, 1);
    if (Atomics.load(this.flags, WAITERS) > 0) Atomics.notify(this.flags, CHANGES);
  }

  private moveRead(from: number, to: number): boolean {
    const expected = BigInt(from);
    if (Atomics.compareExchange(this.counts, READ, expected, BigInt(to)) !== expected) return false;
    this.changed();
    return true;
  }

  /** Where a run of frames starts in `samples`, and how many of its values come before the end. */
  private locate(position: number, frames: number): [number, number] {
    const start = position % this.capacity;
    return [start * this.channels, Math.min(frames, this.capacity - start) * this.channels];
  }

  private count(slot: number): number {
    return Number(Atomics.load(this.counts, slot));
  }

  private framesIn(data: Float32Array): number {
    if (data?.[Symbol.toStringTag] !== 'Float32Array') throw invalidArgument('the frames', 'a Float32Array', data);
    return countFrames(data, this.channels);
  }
}
