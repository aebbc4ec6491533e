// One channel's way through a frame (ISO/IEC 14496-3, 4.6.18.5): what it keeps from the frame before, and how the core's
// bands and the replicated ones are put together.
import { analyseBands, ANALYSIS_PAST_BYTES, QmfBank } from './qmf';
import { BANDS, IM, MAX_SLOTS, OVERHANG, ROW } from './rows';

/** The slots that the linear prediction looks back. */
const PREDICTION_PAST = 2;
const LOW_PAST_BYTES = (PREDICTION_PAST + OVERHANG) * ROW;
/** The core's bands. Its first row is in step with that of `BANDS`, and its columns from 32 up are always zero. */
export const LOW = memory.data(LOW_PAST_BYTES + MAX_SLOTS * ROW, 64) + PREDICTION_PAST * ROW;

// The parts of a channel's state.
const LOW_PAST = ANALYSIS_PAST_BYTES;
const HIGH_OVERHANG = LOW_PAST + LOW_PAST_BYTES;
export const SMOOTHING = HIGH_OVERHANG + OVERHANG * ROW;
/** The last four slots' gains, as the real parts of rows, and noise levels, as their imaginary parts. */
export const SBR_BYTES = SMOOTHING + 4 * ROW;

/** Analyses a block of the core, of which the bands below `crossover` count, and clears the rest of the frame. */
export function beginFrame(bank: QmfBank, state: usize, samples: usize, slots: i32, crossover: i32): void {
  const first = LOW - PREDICTION_PAST * ROW;
  memory.copy(first, state + LOW_PAST, LOW_PAST_BYTES);
  analyseBands(bank, state, samples, first + LOW_PAST_BYTES, slots, crossover);
  memory.copy(state + LOW_PAST, first + slots * ROW, LOW_PAST_BYTES);
  memory.copy(BANDS, state + HIGH_OVERHANG, OVERHANG * ROW);
  memory.fill(BANDS + OVERHANG * ROW, 0, MAX_SLOTS * ROW);
}

/** Puts the core's bands below the replicated ones. The first `earlySlots` belong to the last frame's envelopes. */
export function endFrame(state: usize, slots: i32, crossover: i32, earlySlots: i32, earlyCrossover: i32): void {
  memory.copy(state + HIGH_OVERHANG, BANDS + slots * ROW, OVERHANG * ROW);
  for (let slot = 0; slot < slots + OVERHANG; slot++) {
    let left = i32x4.splat(slot < earlySlots ? earlyCrossover : crossover);
    for (let at = <usize>(slot * ROW); i32x4.extract_lane(left, 0) > 0; at += 16) {
      const isLow = i32x4.lt_s(i32x4(0, 1, 2, 3), left);
      v128.store(BANDS + at, v128.bitselect(v128.load(LOW + at), v128.load(BANDS + at), isLow));
      v128.store(BANDS + at, v128.bitselect(v128.load(LOW + at, IM), v128.load(BANDS + at, IM), isLow), IM);
      left = i32x4.sub(left, i32x4.splat(4));
    }
  }
}
