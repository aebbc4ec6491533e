// QMF samples lie in rows, one for each time slot: the real parts of all columns, then the imaginary parts. The first 64
// columns are the bands. The rest hold parametric stereo's sub-bands, and take what a vector spills past the last band.

export const COLUMNS = 96;
export const IM = COLUMNS * 4;
export const ROW = 2 * IM;
/** A frame has 32 slots or 30, and its envelopes may reach this many into the next. */
export const OVERHANG = 6;
export const MAX_SLOTS = 32;
/** How many slots before the frame parametric stereo looks back. */
export const STEREO_PAST = 14;

/** The channel in hand, as the synthesis takes it. */
export const BANDS = memory.data((STEREO_PAST + MAX_SLOTS + OVERHANG) * ROW, 64) + STEREO_PAST * ROW;
/** The right channel of parametric stereo, or the sum of several channels. */
export const OTHER_BANDS = memory.data(MAX_SLOTS * ROW, 64);

/** Adds the first `bands` bands of one frame to those of another, or with `replaces` copies them. */
export function addRows(from: usize, to: usize, bands: i32, replaces: bool): void {
  for (let half: usize = 0; half < <usize>(MAX_SLOTS * ROW); half += IM) {
    for (let at = half, end = half + (bands << 2); at < end; at += 16) {
      v128.store(to + at, replaces ? v128.load(from + at) : f32x4.add(v128.load(from + at), v128.load(to + at)));
    }
  }
}
