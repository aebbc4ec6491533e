// Huffman decoding (2.4.2.7 and 2.4.3.4.6). The low lines come in pairs, in up to three regions with a table each. Then come
// quadruples of −1, 0 and 1 until the granule's bits run out, and the rest are zero.
//
// Each line is written as sign(n)·|n|^(4/3), which is the first step of requantisation. The sign bits follow their code, so
// rotating code and signs out of the top of a word leaves the signs at its bottom, where they index a table of signed values.
import { fieldAt, peek } from './bits';
import {
  Codebook,
  ESCAPE,
  LENGTH_MASK,
  LINK,
  pairCodebook,
  QUAD_INDEX_BITS,
  quadCodebook,
  subTable,
  SYMBOL_SHIFT,
} from './codebooks';
import { Granule } from './side-info';
import { LINES, SPECTRUM_BYTES } from './state';

/** The lines that were last decoded, in coded order. */
export const VALUES = memory.data(<i32>SPECTRUM_BYTES + 16, 16);

/** n^(4/3). Larger values are rare, and are computed when they occur. */
const TABULATED_POWERS = 1024;
const POWERS = memory.data(TABULATED_POWERS * 4, 4);
/** Two floats for each symbol and each value of the two bits that end its signs. */
const SIGNED_PAIRS = memory.data(256 * 4 * 8, 16);
/** Four floats for each symbol and each value of the four bits that end its signs. */
const SIGNED_QUADS = memory.data(16 * 16 * 16, 16);

function computePower(value: i32): f32 {
  return <f32>(<f64>value * Math.cbrt(value));
}

function power(value: i32): f32 {
  return value < TABULATED_POWERS ? load<f32>(POWERS + value * 4) : computePower(value);
}

/** Fills a table for symbols of `count` values of `width` bits. Only a value that is not zero has a sign bit. */
function tabulateSigns(table: usize, count: i32, width: i32): void {
  for (let row = 0; row < 1 << (count * width + count); row++) {
    for (let index = count - 1, signs = row, symbol = row >> count; index >= 0; index--, symbol >>= width) {
      const value = symbol & ((1 << width) - 1);
      if (value == 0) continue;
      store<f32>(table + (row * count + index) * 4, signs & 1 ? -power(value) : power(value));
      signs >>= 1;
    }
  }
}

for (let value = 0; value < TABULATED_POWERS; value++) store<f32>(POWERS + value * 4, computePower(value));
tabulateSigns(SIGNED_PAIRS, 2, 4);
tabulateSigns(SIGNED_QUADS, 4, 1);

/** Completes one value of a pair that has linbits, and gives the position after it. */
function decodeEscaped(value: i32, linbits: i32, position: i32, output: usize): i32 {
  const width = value == 15 ? linbits : 0;
  const field = inline.always(fieldAt(position, width + 1));
  store<u32>(output, reinterpret<u32>(inline.always(power(value + (field >> 1)))) | (field << 31));
  return position - width - i32(value != 0);
}

/** Writes the pair of an entry without linbits. `rotated` ends in its signs. */
function storePair(output: usize, entry: i32, rotated: u64): void {
  store<u64>(output, load<u64>(((entry >>> SYMBOL_SHIFT) * 4 + ((<i32>rotated) & 3)) * 8, SIGNED_PAIRS));
}

/** Decodes a pair that has a long code or linbits, and gives the position after it. */
function decodeRarePair(book: Codebook, entry: i32, position: i32, output: usize): i32 {
  const linbits = book.linbits;
  if (entry >= LINK) {
    const rest = position - book.indexBits;
    entry = load<u16>(subTable(book.entries, entry) + inline.always(fieldAt(rest, entry & 15)) * 2);
  }
  const after = position - (entry & LENGTH_MASK);
  if (entry < ESCAPE) {
    inline.always(storePair(output, entry, rotl<u64>(peek(position), entry)));
    return after;
  }
  const symbol = (entry - ESCAPE) >> SYMBOL_SHIFT;
  position = inline.always(decodeEscaped(symbol >> 4, linbits, after, output));
  return inline.always(decodeEscaped(symbol & 15, linbits, position, output + 4));
}

/** Decodes pairs from `output` to `end`, and gives the position after them. */
function decodePairs(book: Codebook, position: i32, output: usize, end: usize): i32 {
  do {
    const entries = book.entries;
    const indexShift = u64(64 - book.indexBits);
    let entry: i32;
    // A word holds two common pairs and the index of a third, whose look-up therefore need not wait for the next load.
    for (let word = inline.always(peek(position)); ;) {
      entry = load<u16>(entries + <usize>(word >> indexShift) * 2);
      if (entry >= ESCAPE) break;
      word = rotl<u64>(inline.always(peek(position)), entry);
      position -= entry & LENGTH_MASK;
      inline.always(storePair(output, entry, word));
      if ((output += 8) == end) return position;
      entry = load<u16>(entries + <usize>(word >> indexShift) * 2);
      if (entry >= ESCAPE) break;
      word = rotl<u64>(word, entry);
      position -= entry & LENGTH_MASK;
      inline.always(storePair(output, entry, word));
      if ((output += 8) == end) return position;
    }
    position = decodeRarePair(book, entry, position, output);
  } while ((output += 8) < end);
  return position;
}

/** Decodes quadruples until `end` or the position `stop`, and gives where the output has got to. */
function decodeQuads(book: Codebook, position: i32, stop: i32, output: usize, end: usize): usize {
  const entries = book.entries;
  for (let ahead = inline.always(peek(position)); output < end; output += 16) {
    const entry = <i32>load<u16>(entries + <usize>(ahead >> (64 - QUAD_INDEX_BITS)) * 2);
    ahead = rotl<u64>(inline.always(peek(position)), entry);
    position -= entry & LENGTH_MASK;
    // Encoders pad with bits that make up part of a quadruple, which is no damage.
    if (position < stop) break;
    v128.store(output, v128.load(((entry >> SYMBOL_SHIFT) * 16 + ((<i32>ahead) & 15)) * 16, SIGNED_QUADS));
  }
  return output;
}

/** What `decodeLines` gives for data that cannot be right. */
export const UNREADABLE = -1;

/**
 * Decodes into `VALUES` the data from `position` to `stop`, but leaves off once it has `wanted` lines, an even number.
 * Gives the number of lines that it wrote.
 */
export function decodeLines(granule: Granule, position: i32, stop: i32, wanted: i32): i32 {
  const pairsEnd = min(granule.pairsEnd, wanted);
  let output = VALUES;
  for (let region = 0; region < 3; region++) {
    const regionEnd = region == 0 ? granule.region1Start : region == 1 ? granule.region2Start : LINES;
    const end = VALUES + min(regionEnd, pairsEnd) * 4;
    if (end <= output) continue;
    const table = (granule.pairTables >> (10 - 5 * region)) & 31;
    const book = pairCodebook(table);
    if (book.entries) position = decodePairs(book, position, output, end);
    else if (table == 0) memory.fill(output, 0, end - output);
    else return UNREADABLE;
    output = end;
  }
  if (position < stop) return UNREADABLE;
  output = decodeQuads(quadCodebook(granule.quadTable), position, stop, output, VALUES + min(wanted, LINES - 2) * 4);
  return (<i32>(output - VALUES)) >> 2;
}
