import { ascii } from '../../common/bytes.js';
import { BATCH_BYTES, type Input, type Parser } from '../../source/input.js';

const isInserted = (bytes: Uint8Array, at: number): boolean => bytes[at] === 0 && bytes[at - 1] === 0xff;

/** Takes out the zero that unsynchronisation puts after each 0xFF which could pass for the start of an MPEG frame. */
export const resynchronised = (bytes: Uint8Array): Uint8Array => bytes.filter((_, at) => !isInserted(bytes, at));

/** Reads through the body of an ID3v2 tag, undoing any unsynchronisation of the whole. */
export class TagBody {
  constructor(
    private readonly input: Input,
    private offset: number,
    private readonly end: number,
    private readonly isUnsynchronised: boolean,
  ) {}

  /** The next `count` bytes, or fewer at the end. */
  *take(count: number): Parser<Uint8Array> {
    const { input, offset, end, isUnsynchronised } = this;
    const stored = yield* input.read(offset, Math.max(0, Math.min(isUnsynchronised ? 2 * count : count, end - offset)));
    let used = isUnsynchronised ? 0 : stored.length;
    for (let kept = 0; kept < count && used < stored.length; kept++) used += isInserted(stored, used + 1) ? 2 : 1;
    this.offset += used;
    return isUnsynchronised ? resynchronised(stored.subarray(0, used)) : stored;
  }

  *skip(count: number): Parser<void> {
    if (!this.isUnsynchronised) this.offset += Math.max(0, count);
    else
      for (let left = count, taken = 1; left > 0 && taken > 0; left -= taken) {
        taken = (yield* this.take(Math.min(left, BATCH_BYTES))).length;
      }
  }

  /** Whether the name of a frame stands `count` stored bytes ahead. */
  *hasFrameAfter(count: number): Parser<boolean> {
    const at = this.offset + count;
    return at < this.end && /^[A-Z][A-Z\d]{3}$/.test(ascii(yield* this.input.read(at, 4)));
  }
}
