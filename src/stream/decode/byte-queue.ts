import { concatBytes, NO_BYTES } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import type { ByteRequest } from '../../source/input.js';

const MIN_CAPACITY = 65536;

/** The bytes of a live stream that are still needed. What it has handed out never changes. */
export class ByteQueue {
  /** Whether the stream has ended. */
  ended = false;
  private buffer: Uint8Array = NO_BYTES;
  /** The stream offset of `buffer[0]`. */
  private base = 0;
  private start = 0;
  private end = 0;

  /** How many bytes it holds. */
  get held(): number {
    return Math.max(0, this.end - this.start);
  }

  /** Adds a copy of `bytes`. */
  push(bytes: Uint8Array): void {
    if (this.end - this.base + bytes.length > this.buffer.length) {
      const from = Math.min(this.start, this.end);
      const kept = this.buffer.subarray(from - this.base, this.end - this.base);
      this.buffer = concatBytes([kept], Math.max(MIN_CAPACITY, 2 * kept.length + bytes.length));
      this.base = from;
    }
    this.buffer.set(bytes, this.end - this.base);
    this.end += bytes.length;
  }

  /** Lets go of everything before `offset`. */
  release(offset: number): void {
    this.start = Math.max(this.start, offset);
  }

  /** The answer to a parser's request, or undefined if it has to wait. */
  answer({ offset, length, atLeast }: ByteRequest): Uint8Array | undefined {
    if (offset < this.start) {
      const reason = 'This stream refers back to bytes that have passed. Decode it as a file';
      throw new AudioError('UNSUPPORTED', reason, { offset });
    }
    if (atLeast > 0 && offset + atLeast > this.end && !this.ended) return undefined;
    return this.buffer.subarray(0, this.end - this.base).subarray(offset - this.base, offset - this.base + length);
  }
}
