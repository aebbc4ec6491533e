import { u32be } from './bytes.js';

/** Reads bit fields, most significant bit first. Past the end it gives zeros and sets `overrun`. */
export class BitReader {
  constructor(
    private readonly bytes: Uint8Array,
    /** The next bit to read. */
    public position = 0,
  ) {}

  get overrun(): boolean {
    return this.position > this.bytes.length * 8;
  }

  /** An unsigned field of up to 48 bits. */
  read(count: number): number {
    if (count > 24) return this.read(count - 24) * 2 ** 24 + this.read(24);
    if (count === 0) return 0;
    const value = this.peek() >>> (32 - count);
    this.position += count;
    return value;
  }

  /** A two's complement field of up to 48 bits. */
  readSigned(count: number): number {
    if (count > 24) return this.readSigned(count - 24) * 2 ** 24 + this.read(24);
    return (this.read(count) << (32 - count)) >> (32 - count);
  }

  /** Counts the zeros before the next one, and consumes both. */
  readUnary(): number {
    for (let zeros = 0; ; zeros += 24) {
      const run = Math.clz32(this.peek());
      this.position += Math.min(run + 1, 24);
      if (run < 24 || this.overrun) return zeros + run;
    }
  }

  /** At least the next 25 bits, at the top of a word. */
  private peek(): number {
    return u32be(this.bytes, this.position >>> 3) << (this.position & 7);
  }
}
