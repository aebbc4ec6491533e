import { type Tensor2D, tensor2d } from '@tensorflow/tfjs-core';
import { checkChoice, checkInteger, checkOptionNames } from '../common/arguments.js';
import { DeferredDataset } from './deferred-dataset.js';
import { deferredElements } from './deferred.js';
import type { AudioBlock } from '../stream/block.js';
import { checkSeconds, checkSignal } from '../stream/checks.js';
import { systemClock, Wakeup } from '../stream/clock.js';
import { onAbort } from '../stream/failures.js';
import { type BlockSource, type ItemReader, readerOf } from '../stream/reader.js';
import { SHAPE_OPTIONS, WindowCutter, type WindowShape } from '../stream/sinks/window-cutter.js';

/** Options of `stream.windows`. */
export interface WindowOptions extends WindowShape {
  /** Windows that may wait to be pulled. Default 16. */
  maxQueue?: number;
  /** What a full queue does: `'block'` holds the source back (the default), and `'drop'` discards the oldest window. */
  overflow?: 'block' | 'drop';
  /** Cancels the source, and fails every pull with an `IO` error whose `cause` is the signal's reason. */
  signal?: AbortSignal;
}

/** A window of a stream. It is discontinuous if it holds marked audio, or follows a jump in time or a dropped window. */
export interface AudioWindow extends Omit<AudioBlock, 'data' | 'channels'> {
  /** The samples, `[frameLength, channels]`. The receiver disposes of them. */
  audio: Tensor2D;
}

/** Options of `pull` and `peek`. */
export interface PullOptions {
  /** Seconds to wait for a window. By default there is no limit. */
  timeout?: number;
}

/** How long a source that is never held back may keep the event loop to itself, in seconds. */
const TIME_SLICE = 0.01;

function toWindow({ data, channels, ...place }: AudioBlock): AudioWindow {
  return { audio: tensor2d(data, [data.length / channels, channels]), ...place };
}

/** Overlapping windows of a stream, pulled one by one. A window becomes a tensor only when it is pulled. */
export class WindowSink implements AsyncIterable<AudioWindow> {
  /** Windows discarded so far because the queue was full. */
  dropped = 0;
  private readonly maxQueue: number;
  private readonly drops: boolean;
  private readonly reader: ItemReader<AudioBlock>;
  private readonly queue: AudioBlock[] = [];
  private readonly changed = new Wakeup();
  private readonly unlisten?: () => void;
  private finished = false;
  private failure?: { error: unknown };

  /** @internal */
  constructor(source: BlockSource, options: WindowOptions) {
    checkOptionNames(options, [...SHAPE_OPTIONS, 'maxQueue', 'overflow', 'signal']);
    const { maxQueue = 16, overflow = 'block', signal, ...shape } = options;
    const cutter = new WindowCutter(shape);
    this.maxQueue = checkInteger('maxQueue', maxQueue, 1);
    this.drops = checkChoice('overflow', overflow, ['block', 'drop']) === 'drop';
    checkSignal(signal);
    this.reader = readerOf('source', source);
    this.unlisten = onAbort(signal, (error) => {
      this.failure = { error };
      this.cancel(error);
    });
    void this.fill(cutter).then(this.unlisten);
  }

  /** Windows that are waiting. */
  get queued(): number {
    return this.queue.length;
  }

  /** True once the stream is over and its last window has been pulled. */
  get ended(): boolean {
    return this.finished && this.queue.length === 0;
  }

  /**
   * The next window, or `undefined` at the end or after the time-out: `ended` tells which. If the source failed, this
   * rejects with its error once the windows before the failure have been pulled.
   */
  pull(options: PullOptions = {}): Promise<AudioWindow | undefined> {
    return this.next(options, () => toWindow(this.shift()));
  }

  /** Like `pull`, but gives a copy and leaves the window in the queue. Use it to learn the rate and shape first. */
  peek(options: PullOptions = {}): Promise<AudioWindow | undefined> {
    return this.next(options, (block) => toWindow({ ...block, data: block.data.slice() }));
  }

  /** Cancels the source and discards the waiting windows. */
  cancel(reason?: unknown): void {
    this.finished = true;
    this.queue.length = 0;
    this.unlisten?.();
    this.reader.cancel(reason);
    this.changed.notify();
  }

  /** Pulls every window. Leaving the loop early cancels the source. */
  async *[Symbol.asyncIterator](): AsyncGenerator<AudioWindow> {
    try {
      for (let window = await this.pull(); window; window = await this.pull()) yield window;
    } finally {
      this.cancel();
    }
  }

  /** The windows' tensors as a dataset. A stream cannot rewind, so each pass carries on where the last one stopped. */
  dataset(): DeferredDataset<Tensor2D, AudioBlock> {
    return new DeferredDataset(
      deferredElements((signal) => this.pass(signal), null, undefined),
      (block) => toWindow(block).audio,
    );
  }

  /** One pass of the dataset. Once `signal` aborts, the windows are left for the next. */
  private async *pass(signal: AbortSignal): AsyncGenerator<AudioBlock, void> {
    const take = (): AudioBlock | undefined => (signal.aborted ? undefined : this.shift());
    for (let block = await this.next({}, take); block; block = await this.next({}, take)) yield block;
  }

  private shift(): AudioBlock {
    this.changed.notify();
    return this.queue.shift() as AudioBlock;
  }

  /** Waits for a window, and calls `take` before any other caller can have it. */
  private async next<T>(options: PullOptions, take: (head: AudioBlock) => T): Promise<T | undefined> {
    checkOptionNames(options, ['timeout']);
    const deadline = systemClock.now() + checkSeconds('timeout', options.timeout ?? Infinity);
    while (this.queue.length === 0) {
      if (this.failure) throw this.failure.error;
      const left = deadline - systemClock.now();
      if (this.finished || left <= 0) return undefined;
      await this.changed.wait(left);
    }
    return take(this.queue[0]);
  }

  private async fill(cutter: WindowCutter): Promise<void> {
    try {
      let sliceStart = systemClock.now();
      while (!this.finished) {
        const result = await this.reader.read();
        for (const window of result.done ? cutter.flush() : cutter.push(result.value)) {
          while (!this.drops && this.queue.length >= this.maxQueue) await this.changed.wait();
          if (this.finished) return;
          this.enqueue(window);
        }
        if (result.done) return;
        if (this.drops && systemClock.now() - sliceStart > TIME_SLICE) {
          await systemClock.sleep(0);
          sliceStart = systemClock.now();
        }
      }
    } catch (error) {
      if (!this.finished) this.failure = { error };
      this.reader.cancel(error);
    } finally {
      this.finished = true;
      this.changed.notify();
    }
  }

  private enqueue(window: AudioBlock): void {
    if (this.queue.push(window) > this.maxQueue) {
      this.queue.shift();
      this.queue[0].discontinuous = true;
      this.dropped++;
    }
    this.changed.notify();
  }
}

/** Starts to read `source`, and cuts it into `[frameLength, channels]` windows for a model. */
export function windows(source: BlockSource, options: WindowOptions): WindowSink {
  return new WindowSink(source, options);
}
