// All that a decoder remembers from one frame to the next. It is zero at the start of a stream.

/** The lines of a granule: 18 in each of 32 subbands. */
export const LINES = 576;
export const SUBBAND_LINES = 18;
export const SPECTRUM_BYTES: usize = LINES * 4;

/** `main_data_begin` has at most nine bits. */
export const RESERVOIR_BYTES = 512;

/** A row of the synthesis filter holds 16 earlier time slots and a frame's 36, for two channels. */
export const HISTORY_BYTES: usize = 16 * 2 * 4;
export const ROW_BYTES: usize = HISTORY_BYTES + 36 * 2 * 4;

const COUNTER_BYTES: usize = 16;

/** The counters of the bit reservoir. */
export const COUNTERS = (__heap_base + 63) & ~63;
/** The last bytes of main data, the newest first. */
export const RESERVOIR = COUNTERS + COUNTER_BYTES;
/** For each channel, the second half of the last inverse MDCT. */
export const OVERLAP = RESERVOIR + RESERVOIR_BYTES;
/** The 32 rows of the synthesis filter. */
export const ROWS = OVERLAP + 2 * SPECTRUM_BYTES;
export const STATE_END = ROWS + 32 * ROW_BYTES;
