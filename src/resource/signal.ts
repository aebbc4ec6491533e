import type { Thinning } from '../dsp/resampling/filter-bank.js';
import type { Samples } from '../dsp/samples.js';
import type { Parser } from '../source/input.js';

/** Audio of a known shape that can be read from any sample on. Decoded tracks and every shaping stage are signals. */
export interface Signal {
  readonly rate: number;
  readonly channels: number;
  readonly samples: number;
  /** Set if it keeps only some frames. `rate` and `samples` are then the whole's, but cursors count in kept frames. */
  readonly thinning?: Thinning;
  /** A cursor at `start`. It does no work until it is read. */
  open(start: number): SignalCursor;
}

/** Reads a signal in order. */
export interface SignalCursor {
  /** Fills `out` with the next frames. The caller never asks for more than the signal has. */
  read(out: Samples): Parser<void>;
  close(): void;
}
