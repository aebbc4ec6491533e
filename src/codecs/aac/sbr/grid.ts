import type { BitReader } from '../../../common/bit-reader.js';
import { corrupt } from '../../../common/errors.js';

export const MAX_ENVELOPES = 5;

/** How a frame is divided in time (ISO/IEC 14496-3, 4.6.18.3.3). Borders count QMF slots. */
export interface Grid {
  /** Those of the envelopes. The last may lie in the next frame. */
  borders: number[];
  /** For each envelope, 1 if it has the high frequency resolution, and else 0. */
  resolutions: number[];
  /** The first envelope of the second noise floor. With one envelope there is one floor, and this is 1. */
  secondFloor: number;
  /** The envelope that starts at a transient, or -1. It may be the first of the next frame. */
  transient: number;
  /** Set for one envelope between fixed borders, which always has the fine steps. */
  isPlain: boolean;
}

/** `sbr_grid`, for a frame of `slots` slots. Borders are sent in pairs of slots. */
export function readGrid(bits: BitReader, slots: number): Grid {
  const movesStart = bits.read(1) === 1;
  const movesEnd = bits.read(1) === 1;
  const grid = movesStart || movesEnd ? readMovingGrid(bits, slots, movesStart, movesEnd) : readEvenGrid(bits, slots);
  const { borders, resolutions, secondFloor } = grid;
  const isOrdered = borders.every((border, index) => index === 0 || border > borders[index - 1]);
  if (!isOrdered || resolutions.length > MAX_ENVELOPES || secondFloor < 0) {
    throw corrupt('An HE-AAC frame is damaged: its envelopes are out of order');
  }
  return grid;
}

function readEvenGrid(bits: BitReader, slots: number): Grid {
  const count = 1 << bits.read(2);
  const resolution = bits.read(1);
  const [borders, resolutions]: number[][] = [[], []];
  for (let index = 0; index < count; index++) {
    borders.push(2 * index * Math.round(slots / 2 / count));
    resolutions.push(resolution);
  }
  borders.push(slots);
  return { borders, resolutions, secondFloor: Math.max(1, count >> 1), transient: -1, isPlain: count === 1 };
}

function readMovingGrid(bits: BitReader, slots: number, movesStart: boolean, movesEnd: boolean): Grid {
  const leading = [movesStart ? 2 * bits.read(2) : 0];
  const trailing = [slots + (movesEnd ? 2 * bits.read(2) : 0)];
  const afterStart = movesStart ? bits.read(2) : 0;
  const beforeEnd = movesEnd ? bits.read(2) : 0;
  for (let index = 0; index < afterStart; index++) leading.push(leading[index] + 4 * bits.read(2) + 4);
  for (let index = 0; index < beforeEnd; index++) trailing.unshift(trailing[0] - 4 * bits.read(2) - 4);
  const count = afterStart + beforeEnd + 1;
  const pointer = bits.read(32 - Math.clz32(count));
  const resolutions = [];
  for (let index = 0; index < count; index++) resolutions.push(bits.read(1));
  if (!movesStart) resolutions.reverse();

  let transient = -1;
  let secondFloor = pointer === 0 && !movesEnd ? 1 : count - 1;
  if (movesEnd && pointer > 0) transient = count + 1 - pointer;
  if (!movesEnd && pointer > 1) transient = pointer - 1;
  if (pointer > 1) secondFloor = transient;
  if (pointer > count + 1) secondFloor = -1;
  else if (count === 1) secondFloor = 1;
  return { borders: leading.concat(trailing), resolutions, secondFloor, transient, isPlain: false };
}
