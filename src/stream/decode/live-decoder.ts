import { invalidArgument } from '../../common/arguments.js';
import { NO_BYTES } from '../../common/bytes.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import { type ByteRequest, Input } from '../../source/input.js';
import { asBytes } from '../../source/memory.js';
import type { AudioBlock } from '../block.js';
import { ByteQueue } from './byte-queue.js';
import { type BlockParser, liveBlocks } from './live-blocks.js';
import { checkStreamOptions, type StreamDecodeOptions } from './options.js';

/** Drives the parsers from bytes that are pushed in, one block at a time. */
export class LiveDecoder {
  /** Whether the last block has been given. */
  isDone = false;
  private readonly queue = new ByteQueue();
  private readonly limits: Readonly<Limits>;
  private readonly parser: BlockParser;
  private waiting?: ByteRequest;

  /** `otherOptions` names those that the caller takes itself. */
  constructor(options: StreamDecodeOptions, otherOptions: string[] = []) {
    this.limits = checkStreamOptions(options, ['format', 'track', ...otherOptions]);
    this.parser = liveBlocks(new Input(Infinity, 0, this.limits), options, (offset) => this.queue.release(offset));
  }

  write(chunk: unknown): void {
    const bytes = asBytes(chunk);
    if (!bytes) throw invalidArgument('each chunk', 'a Uint8Array or an ArrayBuffer', chunk);
    if (!this.isDone) this.queue.push(bytes);
  }

  end(): void {
    this.queue.ended = true;
  }

  /** The next block, or undefined if that takes more bytes or `isDone`. */
  read(): AudioBlock | undefined {
    for (;;) {
      const answer = this.waiting ? this.queue.answer(this.waiting) : NO_BYTES;
      if (!answer) {
        const what =
          'The number of bytes to hold before this stream can be decoded (as for an MP4 with its index last)';
        checkLimit(this.limits, 'bufferBytes', this.queue.held, what);
        return undefined;
      }
      this.waiting = undefined;
      const step = this.parser.next(answer);
      this.isDone = step.done === true;
      if (step.done) return undefined;
      if ('data' in step.value) return step.value;
      this.waiting = step.value;
    }
  }

  close(): void {
    this.waiting = undefined;
    this.isDone = true;
    this.parser.return();
  }
}
