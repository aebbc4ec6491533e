// Coupling channels (ISO/IEC 14496-3, 4.6.8.3): a channel that is added to others, with a list of gains for each.
import { Floats } from '../common/arrays';
import { addScaled } from '../common/vectors';
import { overrun, position, read, readNumber, seek } from './bits';
import { Channel, GROUP_STEP, MAX_BANDS, ZERO } from './channel';
import { format } from './format';
import { quarterOctaves } from './side-info';

export const GAIN_LIST_BYTES = MAX_BANDS * 4;
const EIGHTH_OCTAVE: f32 = 1.0905077326652577;

/** `cc_scale` to the power of `-steps`. That base is 2^(1/8), squared `scale` times. */
function gainOf(steps: i32, scale: i32): f32 {
  const eighths = max(-900, min(900, -steps << scale));
  return quarterOctaves(eighths >> 1) * (eighths & 1 ? EIGHTH_OCTAVE : 1);
}

/**
 * Reads `count` lists of gains from bit `from`, of which the first is all ones and takes no bits. A channel that is added
 * after the transform has one gain in each. Gives the bit after them, or -1.
 */
export function readCouplingGains(
  channel: Channel,
  lists: usize,
  count: i32,
  from: i32,
  isAfterTransform: bool,
  hasSigns: bool,
  scale: i32,
): i32 {
  const codes = <usize>format.codebooks[0];
  seek(from);
  for (let list = 0; list < count; list++) {
    const gains = changetype<Floats>(lists + list * GAIN_LIST_BYTES);
    const isCommon = list == 0 || isAfterTransform || read(1) != 0;
    const common = list > 0 && isCommon ? gainOf(readNumber(codes), scale) : <f32>1;
    for (let band = 0; band < MAX_BANDS; band++) gains[band] = common;
    for (let group = 0, sum = 0; !isCommon && group < channel.groups; group++) {
      for (let band = group * GROUP_STEP, last = band + channel.bands; band < last; band++) {
        if (channel.kinds[band] == ZERO) continue;
        sum += readNumber(codes);
        gains[band] = hasSigns ? gainOf(sum >> 1, scale) * (sum & 1 ? -1 : 1) : gainOf(sum, scale);
      }
    }
    if (overrun()) return -1;
  }
  return position;
}

/** Adds the coupling channel's spectrum to the target's. */
export function couple(channel: Channel, gains: Floats, target: Channel): void {
  for (let index = 0; index < channel.spanCount; index++) {
    const span = channel.span(index);
    if (channel.kinds[span.band] == ZERO) continue;
    const count = (<i32>(span.end - span.start)) >> 2;
    addScaled(channel.spectrum + span.start, target.spectrum + span.start, count, gains[span.band]);
  }
}
