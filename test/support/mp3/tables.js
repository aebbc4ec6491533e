// The Layer III decoder's tables, read from their AssemblyScript source. Streams written with them are decoded by mpg123 and
// ffmpeg, which have their own.
import { readFileSync } from 'node:fs';

function tablesIn(file) {
  const url = new URL(`../../../src/codecs/mpeg/kernels/layer3/tables/${file}`, import.meta.url);
  const source = readFileSync(url, 'utf8').replace(/\/\/.*/g, '');
  const tables = source.matchAll(/const (\w+) = memory\.data<\w+>\(\[([^\]]*)\]/g);
  return Object.fromEntries(Array.from(tables, ([, name, list]) => [name, list.match(/-?\d+/g).map(Number)]));
}

export const { PROTOTYPE } = tablesIn('window.ts');
export const { LONG_WIDTHS, SHORT_WIDTHS, SCALEFACTOR_BITS, PARTITION_SIZES } = tablesIn('bands.ts');
const { PAIR_TABLE_SIDES, LINBITS, CODE_LENGTHS, CODES } = tablesIn('huffman.ts');

/** In the order of the tables of bands. */
export const RATES = [44100, 48000, 32000, 22050, 24000, 16000, 11025, 12000, 8000];

/** The lowest `width` bits of a number, as a string. */
export const field = (value, width) =>
  width === 0 ? '' : Number(value).toString(2).padStart(width, '0').slice(-width);

const codes = CODES.map((code, index) => field(code, CODE_LENGTHS[index]));

/** The 32 tables of pairs: `codes[x * side + y]` is a string of bits, and `most` the largest value. 4 and 14 are undefined. */
export const PAIR_TABLES = [{ side: 1, codes: [''], linbits: 0, most: 0 }];
for (let table = 1; table < 32; table++) {
  const [side, linbits] = [PAIR_TABLE_SIDES[table], LINBITS[table]];
  const own =
    side > 0 ? { side, codes: codes.splice(0, side * side) } : linbits > 0 ? PAIR_TABLES[table - 1] : undefined;
  PAIR_TABLES.push(own && { ...own, linbits, most: own.side - 2 + 2 ** linbits });
}

/** The codes of the two tables of quadruples. */
export const QUAD_TABLES = [codes.slice(0, 16), codes.slice(16)];

/** The line at which a band starts. A short band counts all three windows. */
export function bandStart(rate, band, isShort = false) {
  const [widths, count] = isShort ? [SHORT_WIDTHS, 13] : [LONG_WIDTHS, 22];
  const first = RATES.indexOf(rate) * count;
  return widths.slice(first, first + Math.min(band, count)).reduce((sum, width) => sum + width, 0) * (isShort ? 3 : 1);
}
