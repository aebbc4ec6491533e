import { corrupt } from '../common/errors.js';
import { checkLimit, type Limits } from '../common/limits.js';

/** What a parser asks its driver for. Fewer than `atLeast` bytes in answer means that the input has ended. */
export interface ByteRequest {
  /** Where the bytes start. */
  offset: number;
  /** How many are wanted. */
  length: number;
  /** How many a live stream must wait for. */
  atLeast: number;
}

/**
 * A parser is a generator that yields the byte ranges it wants. A driver answers from memory, a file, HTTP or a growing
 * stream, so one parser serves them all, synchronously or not. Call one from another with `yield*`.
 */
export type Parser<T> = Generator<ByteRequest, T, Uint8Array>;

/** A parser that needs no bytes. V8 makes a hidden class for each generator closure, so this is far cheaper than one. */
export function* resultOf<T>(value: T): Parser<T> {
  return value;
}

/** How much a packet reader asks for at once: few yields, yet little waste around a short crop. */
export const BATCH_BYTES = 32768;
/** How much to ask for when looking for one frame or page. */
export const PROBE_BYTES = 4096;

/** A parser's view of the bytes. */
export class Input {
  /** The library makes one for each input that it opens. */
  constructor(
    /** The length in bytes; Infinity for a live stream, whose end shows only as a short read. */
    readonly size: number,
    /** Up to this size, building an exact index from all the bytes is better than trusting headers and probing. */
    readonly scanBudget: number,
    /** The caller's limits. */
    readonly limits: Readonly<Limits>,
  ) {}

  /** False for a live stream: looking ahead waits, and bytes before a packet reader's `offset` are gone. */
  get seekable(): boolean {
    return this.size !== Infinity;
  }

  /** `length` bytes, or fewer at the end. A live stream answers as soon as it has `atLeast`. */
  *read(offset: number, length: number, atLeast = length): Parser<Uint8Array> {
    const wanted = offset < this.size ? Math.min(Math.max(length, atLeast, 0), this.size - offset) : 0;
    checkLimit(this.limits, 'bufferBytes', Math.min(atLeast, wanted), 'The size of a header or packet');
    return yield { offset, length: wanted, atLeast };
  }

  /** Exactly `length` bytes of the structure that `what` names, or a `CORRUPT` error. */
  *readWhole(offset: number, length: number, what: string): Parser<Uint8Array> {
    const bytes = length >= 0 && offset + length <= this.size ? yield* this.read(offset, length) : undefined;
    if (bytes?.length !== length) throw corrupt(`The file is cut off in ${what}`, offset);
    return bytes;
  }

  /** Whether no byte stands at `offset`. */
  *endsAt(offset: number): Parser<boolean> {
    return this.seekable ? offset >= this.size : (yield* this.read(offset, 1)).length === 0;
  }
}
