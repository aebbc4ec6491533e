// The scalefactor bands of a block, in the order in which its lines and its scalefactors are coded.
import { LINES } from './state';
import { LONG_WIDTHS, PREEMPHASIS, SHORT_WIDTHS } from './tables/bands';

export enum Shape {
  Long,
  Short,
  /** Long in the lowest subbands, and short above them. */
  Mixed,
}

/** `Band.window` of a band that belongs to no short window. */
export const LONG_WINDOW = 3;

/** A band of a long block, or of one of the three windows of a short block. */
@unmanaged
export class Band {
  /** Its first line in coded order. */
  start: u16;
  width: u8;
  window: u8;
  /** Its first line in the spectrum, where the three windows' lines alternate. */
  line: u16;
  preemphasis: u16;
}

const BAND_BYTES = 8;
/** 13 bands in three windows, and an empty one at line 576 that ends the list. */
export const MAX_BANDS = 40;
const RATES = 9;
const BANDS = memory.data(RATES * 3 * MAX_BANDS * BAND_BYTES, 8);

export function bandsOf(rateIndex: i32, shape: Shape): usize {
  return BANDS + (rateIndex * 3 + shape) * MAX_BANDS * BAND_BYTES;
}

export function bandAt(bands: usize, index: i32): Band {
  return changetype<Band>(bands + index * BAND_BYTES);
}

/** How many long bands a block starts with. In a mixed block they reach as far as three short bands would. */
function longBandCount(rateIndex: i32, shape: Shape): i32 {
  return shape == Shape.Long ? 22 : shape == Shape.Short ? 0 : rateIndex < 3 ? 8 : 6;
}

function listBands(rateIndex: i32, shape: Shape): void {
  const bands = bandsOf(rateIndex, shape);
  const longBands = longBandCount(rateIndex, shape);
  for (let index = 0, start = 0; ; index++) {
    const band = bandAt(bands, index);
    band.start = band.line = <u16>start;
    if (start == LINES) return;
    if (index < longBands) {
      band.width = load<u8>(LONG_WIDTHS + rateIndex * 22 + index);
      band.window = <u8>LONG_WINDOW;
      band.preemphasis = load<u8>(PREEMPHASIS + index);
    } else {
      const shortIndex = index - longBands + (shape == Shape.Mixed ? 9 : 0);
      const window = shortIndex % 3;
      band.width = load<u8>(SHORT_WIDTHS + rateIndex * 13 + shortIndex / 3);
      band.window = <u8>window;
      band.line = <u16>(start - window * band.width + window);
    }
    start += band.width;
  }
}

for (let index = 0; index < RATES * 3; index++) listBands(index / 3, index % 3);

/** The first place in coded order, at or after `line`, before which every window has all its lines below `line`. */
export function wholeBandsTo(bands: usize, line: i32): i32 {
  let index = 0;
  while (<i32>bandAt(bands, index).start < line || bandAt(bands, index).window != 0) index++;
  return bandAt(bands, index).start;
}
