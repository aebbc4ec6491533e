// The tables for synthesis at a half or a quarter of the rate. kernels/core-coder/thinning.ts explains the method.
import { sinc, weightsAt } from '../../../dsp/resampling/kaiser.js';
import { AAC_FRAME_LENGTH } from '../../../formats/aac/config.js';
import { dctTables } from '../dct.js';
import { FULL_SCALE, store, stored, tabulate } from '../kernel.js';
import { LONG_ALPHA, windows } from './filterbank.js';

/** The share of the thinned signal's band that is exact. */
export const EXACT_SHARE = 0.8;
/** The filter reaches this many thinned samples each way. With this window its ripple is 1.3e-5, in both bands. */
const REACH = 16;
const BETA = 9.9;
/** As in the kernel. */
const AMENDED = 32;
/** What each of the two blocks that end at one place may add to the error. */
const ALLOWED_ERROR = 4e-5;
/** Keeps the amendments small outside the exact band, where nothing else holds them. */
const RIDGE = 1e-7;

/**
 * The largest error within the exact band from leaving a cosine of amplitude 1 to the smaller transform. `place` is its
 * frequency over the highest one that is kept. This fits the computed errors, which peak where coefficients are cut off.
 */
const errorAt = (place: number, step: number): number =>
  1e-5 * step * (place < 1 ? 0.45 + 2.7 * place ** 3 : 1.1 + 3 / place ** 3);

/** Solves the linear equations whose rows are each a row of a positive definite matrix and then right-hand sides. */
function solve(rows: Float64Array[]): Float64Array[] {
  rows.forEach((pivot, column) => {
    const scale = pivot[column];
    for (let at = column; at < pivot.length; at++) pivot[at] /= scale;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[column];
      for (let at = column; at < row.length; at++) row[at] -= factor * pivot[at];
    }
  });
  return rows.map((row) => row.subarray(rows.length));
}

/**
 * Each of a block's first samples belongs in some outputs before the block, which are gone. These are the least-squares
 * weights that put the same into the exact band by outputs from the block's start on.
 */
function amendments(taps: Float64Array, step: number): Float32Array {
  const reach = REACH * step;
  const likeness = Array.from({ length: AMENDED + REACH }, (_, distance) => sinc(EXACT_SHARE * distance));
  const rows = Array.from({ length: AMENDED }, (_, output) => {
    const row = new Float64Array(AMENDED + reach);
    for (let other = 0; other < AMENDED; other++) row[other] = likeness[Math.abs(output - other)];
    row[output] += RIDGE;
    for (let back = 1; back <= REACH; back++) {
      for (let sample = 0, tap = reach + step * (back - 0.5); tap < 2 * reach; sample++, tap++) {
        row[AMENDED + sample] += likeness[output + back] * taps[tap];
      }
    }
    return row;
  });
  return Float32Array.from(solve(rows).flatMap((row) => [...row]));
}

/** The address of the kernel's `Thinning`. */
export function thinningTables(step: number): number {
  return stored(`thinning ${step}`, () => {
    const [size, reach] = [AAC_FRAME_LENGTH / step, REACH * step];
    const window = windows(AAC_FRAME_LENGTH, LONG_ALPHA).subarray(AAC_FRAME_LENGTH + step / 2 - 1);
    const taps = weightsAt(reach - 0.5, 2 * reach, { cutoff: 1 / step, half: reach - 0.5, beta: BETA });
    const unit = AAC_FRAME_LENGTH * FULL_SCALE * ALLOWED_ERROR;
    return [
      dctTables(size, 1),
      store(tabulate(size, (index) => (window[step * index] + window[step * index + 1]) / 2)),
      store(tabulate(AAC_FRAME_LENGTH, (index) => errorAt(index / size, step) / unit)),
      reach,
      store(Float32Array.from(taps)),
      store(amendments(taps, step)),
    ];
  });
}
