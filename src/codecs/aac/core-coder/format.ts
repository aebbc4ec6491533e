// The tables that the kernel reads blocks with. kernels/core-coder/format.ts describes them.
import type { AacConfig } from '../../../formats/aac/config.js';
import { lookUpTable } from '../huffman.js';
import { store, stored, tabulate } from '../kernel.js';
import { RATE_TABLES } from '../tables/bands.js';
import { SCALEFACTOR_CODES, SPECTRUM_CODES } from '../tables/spectrum-codes.js';

/**
 * What the symbols of the spectrum codebooks stand for, two books at a time (ISO/IEC 14496-3, 4.6.3.3): `count` digits in
 * base `base`. Signed values are counted from the middle digit, and the others are followed by sign bits.
 */
const ALPHABETS = [
  { count: 4, base: 3, isSigned: true },
  { count: 4, base: 3, isSigned: false },
  { count: 2, base: 9, isSigned: true },
  { count: 2, base: 8, isSigned: false },
  { count: 2, base: 13, isSigned: false },
  { count: 2, base: 17, isSigned: false },
];
const ESCAPE = 16;
const HAS_ESCAPE = 64;
/** The largest escaped value, with four pulses on it. */
const MAX_MAGNITUDE = 8191 + 4 * 15;

const dequantise = (value: number): number => value * Math.cbrt(Math.abs(value));

/**
 * The `codebooks` and `values` of a format. A spectrum entry holds the bits of the codeword and its signs together, then
 * `HAS_ESCAPE`, from bit 8 which values have a sign, from bit 12 the codeword's length, and from bit 18 where its values are.
 */
function storeCodebooks(): number[] {
  const values: number[] = [];
  const entries = ALPHABETS.map(({ count, base, isSigned }) =>
    Array.from({ length: base ** count }, (_, symbol) => {
      let entry = (values.length * 4) << 18;
      for (let place = 0, weight = base ** (count - 1); place < count; place++, weight /= base) {
        const value = (Math.floor(symbol / weight) % base) - (isSigned ? base >> 1 : 0);
        values.push(dequantise(value));
        if (!isSigned && value !== 0) entry += (256 << place) + 1;
        if (value === ESCAPE) entry |= HAS_ESCAPE;
      }
      return entry;
    }),
  );
  const tables = [
    lookUpTable(SCALEFACTOR_CODES, (difference, length) => (difference << 8) | length),
    ...SPECTRUM_CODES.map((codes, index) =>
      lookUpTable(codes, (symbol, length) => entries[index >> 1][symbol] + length + (length << 12)),
    ),
  ];
  return [store(tables.map(store)), store(Float32Array.from(values))];
}

function signTable(): Int32Array {
  const table = new Int32Array(256 * 4);
  for (let index = 0; index < 256; index++) {
    for (let lane = 0, bit = 8; lane < 4; lane++) {
      if (!(index & (16 << lane))) continue;
      if (index & bit) table[4 * index + lane] = 1 << 31;
      bit >>= 1;
    }
  }
  return table;
}

/** The quantiser is even in the arc sine, with steps that differ on the two sides of zero (4.6.9.3). */
function reflectionAt(index: number): number {
  const level = (index & 15) - 8;
  return Math.sin((level * Math.PI) / ((index < 16 ? 8 : 16) + (level < 0 ? 1 : -1)));
}

let commonTables: number[] | undefined;

function edgesUpTo(edges: number[], length: number): number[] {
  const kept = [...edges.filter((edge) => edge < length), length];
  return [stored(`edges ${kept}`, () => kept), kept.length - 1];
}

/** The address of the kernel's `Format` for a track. */
export function formatTables({ objectType, coreRate, frameLength }: AacConfig): number {
  const index = RATE_TABLES.findIndex(({ lowestRate }) => coreRate >= lowestRate);
  return stored(`format ${objectType} ${frameLength} ${index}`, () => {
    const { longEdges, shortEdges, tnsBands, predictedBands } = RATE_TABLES[index];
    commonTables ??= [
      ...storeCodebooks(),
      store(signTable()),
      store(tabulate(MAX_MAGNITUDE + 1, dequantise)),
      store(tabulate(32, reflectionAt)),
    ];
    const edges = [...edgesUpTo(longEdges, frameLength), ...edgesUpTo(shortEdges, frameLength / 8)];
    return [objectType, frameLength, ...edges, ...tnsBands, predictedBands, ...commonTables];
  });
}
