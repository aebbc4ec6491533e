// The bit reservoir (2.4.3.4.3). A frame's main data begins up to 511 bytes before its own share of the stream, in bytes
// that earlier frames left unused.
import { copyReversed } from './bits';
import { COUNTERS, RESERVOIR, RESERVOIR_BYTES } from './state';

/** The largest frame is one in free format, at 640 kbit/s and 32 kHz. */
export const MAX_FRAME_BYTES = 2881;
/** Damaged Huffman data can run this far past its end before that is checked: 288 pairs of at most 47 bits, and a load. */
const OVERRUN_BYTES = 1792;
/** Scalefactors that overrun may still be used, so they must not be made of what another decoder left here. */
const SCALEFACTOR_OVERRUN_BYTES = 32;
const OWN_BYTES = OVERRUN_BYTES + ((MAX_FRAME_BYTES + 15) & ~15);

/** In reverse order, so from the top down: the reservoir, the frame's own bytes, and room for an overrun. */
const MAIN_DATA = memory.data(OWN_BYTES + RESERVOIR_BYTES, 16);
const SEAM = MAIN_DATA + OWN_BYTES;

@unmanaged
class Counters {
  /** How many bytes of the reservoir hold unbroken main data. */
  held: i32;
  /** How many of them the last frame left unused. */
  unused: i32;
  hasStarted: bool;
  /** Whether frames were found to be missing, and none has had its main data since. */
  isBroken: bool;
}

const counters = changetype<Counters>(COUNTERS);

export enum Supply {
  Complete,
  /** The main data begins before the first frame that the decoder was given, as after a seek. */
  BeforeStart,
  /** It begins in bytes that another frame has used, so the frames that held it are missing. */
  Missing,
}

/** Takes in a frame's `own` bytes, and tells whether its main data is there: `used` bytes from `begin` before them. */
export function admit(input: usize, own: i32, begin: i32, used: i32): Supply {
  memory.copy(SEAM, RESERVOIR, RESERVOIR_BYTES);
  copyReversed(input, own, SEAM);
  memory.fill(SEAM - own - SCALEFACTOR_OVERRUN_BYTES, 0, SCALEFACTOR_OVERRUN_BYTES);
  memory.copy(RESERVOIR, SEAM - own, RESERVOIR_BYTES);

  if (counters.hasStarted && begin > counters.unused) {
    counters.held = 0;
    counters.isBroken = true;
  }
  const isComplete = begin <= counters.held;
  if (isComplete) counters.isBroken = false;
  counters.held = min(counters.held + own, RESERVOIR_BYTES);
  counters.unused = begin + own - used;
  counters.hasStarted = true;
  return isComplete ? Supply.Complete : counters.isBroken ? Supply.Missing : Supply.BeforeStart;
}

/** The position of the first bit of the main data of the frame that was last admitted. */
export function mainDataPosition(begin: i32): i32 {
  return (<i32>SEAM + begin) * 8 - 1;
}
