import type { BitReader } from '../../common/bit-reader.js';

/**
 * A Huffman code, in the order of its codewords. Each row is a length, then the symbols whose codewords have it. The first
 * codeword is all zeros, and each is the next that no earlier one starts, so the lengths are all that is needed.
 */
export type Codebook = number[][];

/** The codes for differences from the band below, and from the same band at an earlier time. */
export interface DeltaCodes {
  frequency: Codebook;
  time: Codebook;
}

/** No codeword is longer. */
const MAX_CODE_BITS = 20;
/** As in kernels/core-coder/bits.ts. */
const LOOKUP_BITS = 9;
const LINK = 128;
const REST_BITS = MAX_CODE_BITS - LOOKUP_BITS;

/** Reads a codeword by walking the rows, which suits the few and mostly short ones of SBR and parametric stereo. */
export function readSymbol(bits: BitReader, codebook: Codebook): number {
  let rest = bits.read(MAX_CODE_BITS);
  for (let index = 0; ; index++) {
    const row = codebook[index];
    const spare = MAX_CODE_BITS - row[0];
    if (rest >> spare < row.length - 1) {
      bits.position -= spare;
      return row[1 + (rest >> spare)];
    }
    rest -= (row.length - 1) << spare;
  }
}

/**
 * The kernel's look-up table for a code whose rows rise in length. Its first level has the entry of each short codeword.
 * For longer ones it has a link: `LINK`, the shift that takes the next bits from a 64-bit word, and from bit 8 up the
 * offset of the table that they index.
 */
export function lookUpTable(codebook: Codebook, entryOf: (symbol: number, length: number) => number): Int32Array {
  const table = new Int32Array(4 << LOOKUP_BITS);
  let size = 1 << LOOKUP_BITS;
  let code = 1 << MAX_CODE_BITS;
  // Backwards, so that the longest codeword of a prefix comes first and sets the size of its table.
  for (let row = codebook.length - 1; row >= 0; row--) {
    const length = codebook[row][0];
    for (let index = codebook[row].length - 1; index > 0; index--) {
      code -= 1 << (MAX_CODE_BITS - length);
      let first = code >> REST_BITS;
      let count = 1 << (LOOKUP_BITS - length);
      if (length > LOOKUP_BITS) {
        if (table[first] === 0) {
          table[first] = (size << 10) | LINK | (64 - (length - LOOKUP_BITS));
          size += 1 << (length - LOOKUP_BITS);
        }
        const width = 64 - (table[first] & 63);
        first = (table[first] >> 10) + ((code & ((1 << REST_BITS) - 1)) >> (REST_BITS - width));
        count = 1 << (LOOKUP_BITS + width - length);
      }
      table.fill(entryOf(codebook[row][index], length), first, first + count);
    }
  }
  return table.slice(0, size);
}
