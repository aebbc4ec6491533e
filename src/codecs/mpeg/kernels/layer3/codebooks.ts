// Look-up tables made from the Huffman codes. A codebook is indexed by the next bits of the stream, and an entry has:
//
//   bits 0 to 5   the length of the code and of the sign bits that follow it
//   bits 6 to 13  the symbol: 16x + y, or vwxy
//   bit 14        ESCAPE: x or y is 15 and has linbits, so the length leaves the sign bits out
//
// A code that is longer than the index finds a LINK instead, with the bits (0 to 3) and the place (4 to 14) of a sub-table.
import { CODE_LENGTHS, CODES, LINBITS, PAIR_TABLE_SIDES } from './tables/huffman';

export const LENGTH_MASK = 63;
export const SYMBOL_SHIFT = 6;
export const ESCAPE = 1 << 14;
export const LINK = 1 << 15;
const LINK_PLACE_SHIFT = 4;

/** Few codes that are in common use are longer, and the codebooks of a granule still fit the first-level cache. */
const MAX_INDEX_BITS = 10;
export const QUAD_INDEX_BITS = 6;

@unmanaged
export class Codebook {
  /** 0 for a table without codes. */
  entries: usize;
  indexBits: i32;
  linbits: i32;
}

const PAIR_TABLES = 32;
const CODEBOOKS = memory.data((PAIR_TABLES + 2) * offsetof<Codebook>(), 4);
const ENTRIES = memory.data(2 * 12288, 2);

export function pairCodebook(table: i32): Codebook {
  return changetype<Codebook>(CODEBOOKS + table * offsetof<Codebook>());
}

export function quadCodebook(table: i32): Codebook {
  return pairCodebook(PAIR_TABLES + table);
}

function lengthOf(index: i32): i32 {
  return load<u8>(CODE_LENGTHS + index);
}

function codeOf(index: i32): i32 {
  return load<u16>(CODES + index * 2);
}

/** The entry of a table's `index`th code, without the code's own length. A `side` of 0 means quadruples. */
function entryOf(index: i32, side: i32, hasLinbits: bool): i32 {
  if (side == 0) return (index << SYMBOL_SHIFT) | popcnt(index);
  const x = index / side;
  const y = index % side;
  const symbol = (x * 16 + y) << SYMBOL_SHIFT;
  return hasLinbits && max(x, y) == 15 ? symbol | ESCAPE : symbol | (i32(x > 0) + i32(y > 0));
}

/** Sets every entry of a table of `bits` whose index starts with a code. */
function spread(entries: usize, bits: i32, code: i32, length: i32, entry: i32): void {
  const spare = bits - length;
  for (let index = code << spare; index < (code + 1) << spare; index++) store<u16>(entries + index * 2, entry);
}

/** Fills a codebook from `count` codes, and gives the number of its entries. */
function build(book: Codebook, first: i32, count: i32, side: i32): i32 {
  const entries = book.entries;
  let bits = QUAD_INDEX_BITS;
  for (let code = first; code < first + count; code++) bits = max(bits, min(lengthOf(code), MAX_INDEX_BITS));
  book.indexBits = bits;

  // Each sub-table is as wide as the longest code that leads to it.
  for (let code = first; code < first + count; code++) {
    const excess = lengthOf(code) - bits;
    if (excess <= 0) continue;
    const link = entries + (codeOf(code) >> excess) * 2;
    store<u16>(link, max(<i32>load<u16>(link), excess));
  }
  let size = 1 << bits;
  for (let link = entries; link < entries + (2 << bits); link += 2) {
    const subBits = <i32>load<u16>(link);
    if (subBits == 0) continue;
    store<u16>(link, LINK | (size << LINK_PLACE_SHIFT) | subBits);
    size += 1 << subBits;
  }

  for (let index = 0; index < count; index++) {
    const code = codeOf(first + index);
    const length = lengthOf(first + index);
    const entry = entryOf(index, side, book.linbits > 0) + length;
    const excess = length - bits;
    if (excess <= 0) spread(entries, bits, code, length, entry);
    else {
      const link = <i32>load<u16>(entries + (code >> excess) * 2);
      spread(subTable(entries, link), link & 15, code & ((1 << excess) - 1), excess, entry);
    }
  }
  return size;
}

export function subTable(entries: usize, link: i32): usize {
  return entries + ((link - LINK) >> LINK_PLACE_SHIFT) * 2;
}

function buildAll(): void {
  let entries = ENTRIES;
  for (let table = 0, first = 0; table < PAIR_TABLES + 2; table++) {
    const book = pairCodebook(table);
    const isPairs = table < PAIR_TABLES;
    const side = isPairs ? <i32>load<u8>(PAIR_TABLE_SIDES + table) : 0;
    const count = isPairs ? side * side : 16;
    if (isPairs) book.linbits = load<u8>(LINBITS + table);
    if (count > 0) {
      book.entries = entries;
      entries += 2 * build(book, first, count, side);
      first += count;
    } else if (book.linbits > 0) {
      book.entries = pairCodebook(table - 1).entries;
      book.indexBits = pairCodebook(table - 1).indexBits;
    }
  }
}

buildAll();
