import { Floats, Ints } from '../common/arrays';

export const AOT_MAIN = 1;
export const AOT_LTP = 4;

/** What reading a track's blocks depends on. format.ts makes it. */
@unmanaged
export class CoreFormat {
  objectType: i32;
  /** Coefficients a block: 1024 or 960. */
  length: i32;
  longEdges: Ints;
  longBands: i32;
  shortEdges: Ints;
  shortBands: i32;
  longTnsBands: i32;
  shortTnsBands: i32;
  predictedBands: i32;
  /** The address of each codebook's look-up table. That of the scalefactors comes first, in place of book 0. */
  codebooks: Ints;
  /** What the spectrum's codewords stand for. */
  values: usize;
  /** For each set of nonzero values and each four bits after the codeword, the values' sign bits. */
  signs: usize;
  /** n^(4/3). */
  powers: Floats;
  /** The reflection coefficients of TNS: 16 for a resolution of 3 bits, then 16 for 4 bits, each from -8 up. */
  reflections: Floats;
}

/** That of the packet in hand. */
export let format = changetype<CoreFormat>(0);

export function useFormat(next: CoreFormat): void {
  format = next;
}
