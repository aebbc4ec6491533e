import { seededRandom } from '../building.js';
import { bitString } from '../mp4.js';

/** Collects bits, as text, and makes the random choices of a stream. */
export class Writer {
  text = '';

  constructor(seed, random = seededRandom(seed)) {
    this.random = random;
  }

  /** An empty writer that goes on with the same random numbers. */
  part() {
    return new Writer(0, this.random);
  }

  /** Gives `value` back. */
  put(value, width = 1) {
    if (width > 0) this.text += bitString([Number(value), width]);
    return value;
  }

  /** From `least` to `most`, both included. */
  between(least, most) {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  pick(choices) {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Writes a random field. */
  any(width = 1) {
    return this.put(this.between(0, 2 ** width - 1), width);
  }

  code(codebook, symbol) {
    let code = 0;
    for (const [length, ...symbols] of codebook) {
      if (symbols.includes(symbol)) return this.put(code * 2 ** length + symbols.indexOf(symbol), length);
      code += symbols.length / 2 ** length;
    }
    throw new Error(`The codebook has no ${symbol}`);
  }

  align() {
    this.put(0, -this.text.length & 7);
  }

  /** Writes `part`, padded, after its size in bytes. From 15 on, that takes a second field, which counts from `base`. */
  sized(part, base = 15) {
    part.align();
    const bytes = part.text.length / 8;
    if (bytes - base > 255) throw new Error('The payload is too large');
    if (this.put(Math.min(bytes, 15), 4) === 15) this.put(bytes - base, 8);
    this.text += part.text;
  }
}

export const times = (length, make) => Array.from({ length }, (_, index) => make(index));
