import { invalidArgument } from '../../common/arguments.js';
import { NO_BYTES } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import { checkLimit, type Limits, resolveLimits } from '../../common/limits.js';
import { checkDecodeOptions } from '../../resource/options.js';
import { type ByteRequest, Input } from '../../source/input.js';
import { asBytes } from '../../source/memory.js';
import type { AudioBlock } from '../block.js';
import { ByteQueue } from './byte-queue.js';
import { type BlockParser, liveBlocks } from './live-blocks.js';
import type { StreamDecodeOptions } from './options.js';

const FILE_ONLY_OPTIONS = ['start', 'stop', 'desiredSamples', 'desiredChannels'];

/** Checks stream options, and refuses those of `decode` that a stream would otherwise ignore. */
export function checkStreamOptions(options: StreamDecodeOptions): Readonly<Limits> {
  checkDecodeOptions(options);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && (FILE_ONLY_OPTIONS.includes(name) || (name === 'dtype' && value !== 'float32'))) {
      throw new AudioError(
        'INVALID_ARGUMENT',
        `${name} does not apply to a stream. Use stream.convert or a window sink`,
      );
    }
  }
  const limits = resolveLimits(options.limits);
  checkLimit(limits, 'rate', options.rate ?? 0, 'The rate option');
  return limits;
}

/** Drives the parsers from bytes that are pushed in, one block at a time. */
export class LiveDecoder {
  /** Whether the last block has been given. */
  isDone = false;
  private readonly queue = new ByteQueue();
  private readonly limits: Readonly<Limits>;
  private readonly parser: BlockParser;
  private waiting?: ByteRequest;

  constructor(options: StreamDecodeOptions) {
    this.limits = checkStreamOptions(options);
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
