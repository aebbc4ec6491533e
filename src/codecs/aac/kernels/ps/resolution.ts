import { Floats, Ints } from '../common/arrays';

export const FIRST_SUB_BAND = 64;
/** There are 20 or 34 stereo bands. Arrays of them have this length, and columns that are not used point to the last. */
export const STEREO_BANDS = 36;

/** The tables for 20 or for 34 stereo bands, which ps/resolution.ts makes. */
@unmanaged
export class Resolution {
  /** How many of the lowest QMF bands are split into sub-bands. */
  splitBands: i32;
  /** The sub-bands lie in groups of four columns, each from one QMF band. */
  groups: i32;
  sources: Ints;
  /** For each group, the first seven of 13 complex taps. The others are their conjugates. */
  taps: usize;
  /** Each column's stereo band. */
  stereoBands: Ints;
  /** -1 for a column of negative frequencies, whose phases turn the other way, and else 1. */
  directions: Floats;
  /** Rows: the fractional delay of the whole all-pass filter, those of its three links, and the decay as real parts. */
  allPass: usize;
}
