import { Bytes, Floats } from '../common/arrays';

// Window sequences.
export const LONG_START = 1;
export const EIGHT_SHORT = 2;
export const LONG_STOP = 3;

// Kinds of band. Those from 1 to 11 name the codebook of its values.
export const ZERO = 0;
export const FIRST_PAIR_BOOK = 5;
export const RESERVED = 12;
export const NOISE = 13;
export const OPPOSED_INTENSITY = 14;

/** What is known of each band is indexed by `group * GROUP_STEP + band`. A long window is one group. */
export const GROUP_STEP = 16;
export const MAX_BANDS = 128;

/** The coefficients of one band in one window. */
@unmanaged
export class BandSpan {
  /** The index of what is known of the band. */
  band: i32;
  /** Byte offsets in the spectrum. */
  start: u16;
  end: u16;
}

export const MAX_TNS_ORDER = 20;

@unmanaged
class TnsFilter {
  /** The index of the first coefficient that it meets, and the step to the next: 1 or -1. */
  first: i32;
  step: i32;
  count: i32;
  order: i32;

  /** a[1] to a[order]. */
  @inline
  get taps(): Floats {
    return changetype<Floats>(changetype<usize>(this) + 16);
  }
}

const FILTER_BYTES = 16 + MAX_TNS_ORDER * 4;
const KINDS = 64;
const MID_SIDE = KINDS + MAX_BANDS;
const PREDICTED = MID_SIDE + MAX_BANDS;
const GAINS = PREDICTED + 64;
const SPANS = GAINS + MAX_BANDS * 4;
const FILTERS = SPANS + MAX_BANDS * 8;
const SPECTRUM = FILTERS + 8 * FILTER_BYTES;
export const CHANNEL_BYTES = SPECTRUM + 4096;

/** An `individual_channel_stream`: one channel of one block. Its arrays follow its fields. */
@unmanaged
export class Channel {
  sequence: i32;
  /** 0 for the sine window, 1 for the Kaiser-Bessel-derived one. */
  shape: i32;
  /** That of the block before, which the first half of this block's window has. */
  previousShape: i32;
  /** `max_sfb`: how many bands of each window are sent. */
  bands: i32;
  /** A bit for each short window after the first, set if it is in the group of the window before. */
  grouping: i32;
  groups: i32;
  spanCount: i32;
  filterCount: i32;
  /** How many of `predicted` were sent. */
  predictedBands: i32;
  /** In the Main profile, the group of predictors to reset, from 1 to 30; or 0. */
  resetGroup: i32;
  /** Of long-term prediction. */
  lag: i32;
  lagGain: f32;

  @inline
  get kinds(): Bytes {
    return changetype<Bytes>(changetype<usize>(this) + KINDS);
  }

  /** `ms_used`, in the right channel of a pair. */
  @inline
  get midSide(): Bytes {
    return changetype<Bytes>(changetype<usize>(this) + MID_SIDE);
  }

  @inline
  get predicted(): Bytes {
    return changetype<Bytes>(changetype<usize>(this) + PREDICTED);
  }

  /** What each band's scalefactor, noise energy or intensity position amounts to. */
  @inline
  get gains(): Floats {
    return changetype<Floats>(changetype<usize>(this) + GAINS);
  }

  /** The coefficients, window after window. */
  @inline
  get spectrum(): usize {
    return changetype<usize>(this) + SPECTRUM;
  }

  /** The spans are in the order in which their values are sent. */
  @inline
  span(index: i32): BandSpan {
    return changetype<BandSpan>(changetype<usize>(this) + SPANS + (index << 3));
  }

  @inline
  filter(index: i32): TnsFilter {
    return changetype<TnsFilter>(changetype<usize>(this) + FILTERS + index * FILTER_BYTES);
  }
}
