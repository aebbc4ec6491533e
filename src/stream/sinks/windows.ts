import { type Tensor2D, tensor2d } from '@tensorflow/tfjs-core';
import { type Dataset, generator } from '@tensorflow/tfjs-data';
import { checkChoice, checkInteger, checkOptions } from '../../common/arguments.js';
import { type BlockReader, type BlockSource, openBlocks } from '../block-source.js';
import type { AudioBlock } from '../block.js';
import { checkSeconds } from '../checks.js';
import { systemClock, Wakeup } from '../clock.js';
import { WindowCutter, type WindowShape } from './window-cutter.js';

/** Options of `stream.windows`. */
export interface WindowOptions extends WindowShape {
  /** Windows that may wait to be pulled. Default 16. */
  maxQueue?: number;
  /** What a full queue does: `'block'` holds the source back (the default), and `'drop'` discards the oldest window. */
  overflow?: 'block' | 'drop';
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
  private readonly reader: BlockReader;
  private readonly queue: AudioBlock[] = [];
  private readonly changed = new Wakeup();
  private finished = false;
  private failure?: { error: unknown };

  /** @internal */
  constructor(source: BlockSource, options: WindowOptions) {
    const cutter = new WindowCutter(options);
    this.maxQueue = checkInteger('maxQueue', options.maxQueue ?? 16, 1);
    this.drops = checkChoice('overflow', options.overflow ?? 'block', ['block', 'drop']) === 'drop';
    this.reader = openBlocks('source', source);
    void this.fill(cutter);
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
    return this.next(options, (block) => {
      this.queue.shift();
      this.changed.notify();
      return block;
    });
  }

  /** Like `pull`, but gives a copy and leaves the window in the queue. Use it to learn the rate and shape first. */
  peek(options: PullOptions = {}): Promise<AudioWindow | undefined> {
    return this.next(options, (block) => ({ ...block, data: block.data.slice() }));
  }

  /** Cancels the source and discards the waiting windows. */
  cancel(reason?: unknown): void {
    this.finished = true;
    this.queue.length = 0;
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
  dataset(): Dataset<Tensor2D> {
    const next = async (): Promise<IteratorResult<Tensor2D, null>> => {
      const window = await this.pull();
      return window ? { done: false, value: window.audio } : { done: true, value: null };
    };
    // tf.data awaits each result, though its types ask for a synchronous iterator.
    return generator(() => ({ next }) as unknown as Iterator<Tensor2D>);
  }

  private async next(options: PullOptions, take: (head: AudioBlock) => AudioBlock): Promise<AudioWindow | undefined> {
    checkOptions(options);
    const deadline = systemClock.now() + checkSeconds('timeout', options.timeout ?? Infinity);
    while (this.queue.length === 0) {
      if (this.failure) throw this.failure.error;
      const left = deadline - systemClock.now();
      if (this.finished || left <= 0) return undefined;
      await this.changed.wait(left);
    }
    return toWindow(take(this.queue[0]));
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
