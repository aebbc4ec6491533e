// Joint coding of a channel pair (ISO/IEC 14496-3, 4.6.8.1 and 4.6.8.2).
import { add, sub } from '../../../../dsp/kernels/shared/simd';
import { copyScaled } from '../common/vectors';
import { read } from './bits';
import { Channel, GROUP_STEP, NOISE, OPPOSED_INTENSITY } from './channel';

export const NO_MID_SIDE = 0;
const SOME_MID_SIDE = 1;
export const RESERVED_MID_SIDE = 3;

/** Sets `ms_used` from `ms_mask_present` and the bits that may follow it. */
export function readMidSide(right: Channel, mask: i32): void {
  for (let group = 0; group < right.groups; group++) {
    for (let band = group * GROUP_STEP, last = band + right.bands; band < last; band++) {
      right.midSide[band] = mask == SOME_MID_SIDE ? inline.always(read(1)) : mask >> 1;
    }
  }
}

/** Left is mid plus side, and right is mid minus side. */
export function undoMidSide(left: Channel, right: Channel): void {
  const distance = right.spectrum - left.spectrum;
  for (let index = 0, count = right.spanCount; index < count; index++) {
    const span = right.span(index);
    const band = span.band;
    if (!right.midSide[band] || left.kinds[band] >= NOISE || right.kinds[band] >= NOISE) continue;
    for (let at = left.spectrum + span.start, end = left.spectrum + span.end; at < end; at += 16) {
      const mid = v128.load(at),
        side = v128.load(at + distance);
      v128.store(at, add(mid, side));
      v128.store(at + distance, sub(mid, side));
    }
  }
}

/** In an intensity band, right is a multiple of left. There `ms_used` changes the sign. */
export function undoIntensity(left: Channel, right: Channel): void {
  for (let index = 0, count = right.spanCount; index < count; index++) {
    const span = right.span(index);
    const band = span.band;
    const kind = right.kinds[band];
    if (kind < OPPOSED_INTENSITY) continue;
    const gain = i32(kind == OPPOSED_INTENSITY) == right.midSide[band] ? right.gains[band] : -right.gains[band];
    copyScaled(left.spectrum + span.start, right.spectrum + span.start, (<i32>(span.end - span.start)) >> 2, gain);
  }
}
