// The polyphase synthesis filter bank (2.4.3.2.2 and Figure A.2). Sample j of time slot t is
//
//   Σ h[j + 32i]·C[16 + j + 32i] of slot t − i,  for i < 16,
//
// where h is the prototype and C is the DCT-II of a slot's 32 subband samples, continued by C[64 − m] = C[64 + m] = −C[m]. So
// samples j and 32 − j both need only C[16 + j] of every second slot and C[16 − j] of the others.
//
// A cell is one time slot of one channel, and the channels alternate. Row m holds C[m] for a run of cells, so a vector covers
// four cells and a delay is an offset in the row.
//
// With only the lowest 16 or 8 subbands sounding, every second or fourth sample holds the whole signal. Those samples need
// only every second or fourth row, and those rows are the DCT of size 16 or 8.
import { multiplyAdd, transpose } from '../../../../dsp/kernels/shared/simd';
import { dct, DCT_INPUT } from './dct';
import { HISTORY_BYTES, ROW_BYTES, ROWS } from './state';
import { splatAt } from './vectors';
import { SAMPLE_WEIGHT_BYTES, weightsFor } from './weights';

export const CELL_BYTES: usize = 32 * 4;
const MAX_CELLS = 72;
/** The subband samples of a frame. */
export const CELLS = memory.data(MAX_CELLS * <i32>CELL_BYTES, 64);
/** Its interleaved output. */
export const SAMPLES = memory.data(MAX_CELLS * <i32>CELL_BYTES, 64);

/** Writes one sample of each of four cells. `slotBytes` is the output of a time slot, for all channels. */
function scatter(output: usize, samples: v128, channels: i32, slotBytes: usize): void {
  if (channels == 2) {
    v128.store64_lane(output, samples, 0);
    v128.store64_lane(output + slotBytes, samples, 1);
  } else {
    v128.store32_lane(output, samples, 0);
    v128.store32_lane(output + slotBytes, samples, 1);
    v128.store32_lane(output + slotBytes * 2, samples, 2);
    v128.store32_lane(output + slotBytes * 3, samples, 3);
  }
}

/** Gives a sample and its mirror for two or three vectors of cells, which share the loads of the weights. */
function filterCells(
  vectors: i32,
  channels: i32,
  weights: usize,
  evenRow: usize,
  oddRow: usize,
  output: usize,
  mirrorOutput: usize,
  slotBytes: usize,
): void {
  let own0 = f32x4.splat(0);
  let own1 = own0;
  let own2 = own0;
  let mirror0 = own0;
  let mirror1 = own0;
  let mirror2 = own0;
  // One tap a turn keeps V8 from loading everything first and spilling it. The two rows take turns.
  let row = evenRow;
  let nextRow = oddRow - channels * 4;
  const end = weights + SAMPLE_WEIGHT_BYTES;
  do {
    const ownWeight = splatAt(weights);
    const mirrorWeight = v128.load32_splat(weights, 4);
    const cells0 = v128.load(row);
    const cells1 = v128.load(row, 16);
    own0 = multiplyAdd(own0, cells0, ownWeight);
    mirror0 = multiplyAdd(mirror0, cells0, mirrorWeight);
    own1 = multiplyAdd(own1, cells1, ownWeight);
    mirror1 = multiplyAdd(mirror1, cells1, mirrorWeight);
    if (vectors == 3) {
      const cells2 = v128.load(row, 32);
      own2 = multiplyAdd(own2, cells2, ownWeight);
      mirror2 = multiplyAdd(mirror2, cells2, mirrorWeight);
    }
    const older = row - channels * 8;
    row = nextRow;
    nextRow = older;
  } while ((weights += 8) != end);
  const vectorBytes = slotBytes * (4 / channels);
  inline.always(scatter(output, own0, channels, slotBytes));
  inline.always(scatter(mirrorOutput, mirror0, channels, slotBytes));
  inline.always(scatter(output + vectorBytes, own1, channels, slotBytes));
  inline.always(scatter(mirrorOutput + vectorBytes, mirror1, channels, slotBytes));
  if (vectors == 3) {
    inline.always(scatter(output + vectorBytes * 2, own2, channels, slotBytes));
    inline.always(scatter(mirrorOutput + vectorBytes * 2, mirror2, channels, slotBytes));
  }
}

function filterRows(channels: i32, cells: i32, size: i32): void {
  const slotBytes = <usize>(size * channels * 4);
  const middle = size / 2;
  for (let j = 0, weights = weightsFor(size); j <= middle; j++, weights += SAMPLE_WEIGHT_BYTES) {
    let evenRow = ROWS + HISTORY_BYTES + ((middle + j) & (size - 1)) * ROW_BYTES;
    let oddRow = ROWS + HISTORY_BYTES + (middle - j) * ROW_BYTES;
    let output = SAMPLES + j * channels * 4;
    let mirror = SAMPLES + ((size - j) & (size - 1)) * channels * 4;
    let left = cells;
    for (; left >= 12; left -= 12, evenRow += 48, oddRow += 48, output += size * 48, mirror += size * 48) {
      inline.always(filterCells(3, channels, weights, evenRow, oddRow, output, mirror, slotBytes));
    }
    // Only the 18 cells of an MPEG-2 mono frame leave any over.
    if (channels == 1 && left > 0)
      inline.always(filterCells(2, channels, weights, evenRow, oddRow, output, mirror, slotBytes));
  }
}

function filterMono(cells: i32, size: i32): void {
  inline.always(filterRows(1, cells, size));
}

function filterStereo(cells: i32, size: i32): void {
  inline.always(filterRows(2, cells, size));
}

/** Turns the first `size` subbands of `slots` time slots in `CELLS` into `size` frames each in `SAMPLES`. */
export function synthesize(slots: i32, channels: i32, size: i32): void {
  const cells = slots * channels;
  for (let cell = 0; cell < cells; cell += 4) {
    for (let at: usize = 0; at < <usize>size * 4; at += 16) {
      inline.always(transpose(CELLS + cell * CELL_BYTES + at, CELL_BYTES, DCT_INPUT + at * 4, 16));
    }
    dct(size, ROWS + HISTORY_BYTES + cell * 4);
  }
  if (channels == 1) filterMono(cells, size);
  else filterStereo(cells, size);
  for (let row = ROWS; row < ROWS + size * ROW_BYTES; row += ROW_BYTES) {
    for (let at = row + HISTORY_BYTES - channels * 64; at < row + HISTORY_BYTES; at += 64) {
      const newest = at + cells * 4;
      v128.store(at, v128.load(newest));
      v128.store(at, v128.load(newest, 16), 16);
      v128.store(at, v128.load(newest, 32), 32);
      v128.store(at, v128.load(newest, 48), 48);
    }
  }
}
