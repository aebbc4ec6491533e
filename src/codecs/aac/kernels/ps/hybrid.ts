// The hybrid filter bank (ISO/IEC 14496-3, 8.6.4.3), which splits the lowest QMF bands further. Its filters are centred,
// as the core's bands are known six slots ahead, so the other bands need no delay.
import { add, mul, multiplyAdd, sub, sumLanes } from '../../../../dsp/kernels/shared/simd';
import { BANDS, IM, ROW } from '../sbr/rows';
import { FIRST_SUB_BAND, Resolution } from './resolution';

export function splitSubBands(resolution: Resolution, slots: i32): void {
  for (let group = 0; group < resolution.groups; group++) {
    const taps = resolution.taps + group * 7 * 32;
    let centre = BANDS + (resolution.sources[group] << 2);
    let to = BANDS + ((FIRST_SUB_BAND + 4 * group) << 2);
    for (let slot = 0; slot < slots; slot++, centre += ROW, to += ROW) {
      let re = mul(v128.load32_splat(centre), v128.load(taps, 6 * 32));
      let im = mul(v128.load32_splat(centre, IM), v128.load(taps, 6 * 32));
      for (let tap = taps, early = centre - 6 * ROW, late = centre + 6 * ROW; early < centre; tap += 32) {
        const earlyRe = v128.load32_splat(early),
          earlyIm = v128.load32_splat(early, IM);
        const lateRe = v128.load32_splat(late),
          lateIm = v128.load32_splat(late, IM);
        const cos = v128.load(tap),
          sin = v128.load(tap, 16);
        re = add(re, multiplyAdd(mul(cos, add(earlyRe, lateRe)), sin, sub(lateIm, earlyIm)));
        im = add(im, multiplyAdd(mul(cos, add(earlyIm, lateIm)), sin, sub(earlyRe, lateRe)));
        early += ROW;
        late -= ROW;
      }
      v128.store(to, re);
      v128.store(to, im, IM);
    }
  }
}

/** A QMF band is the sum of its sub-bands. */
export function joinSubBands(resolution: Resolution, rows: usize, slots: i32): void {
  const sources = resolution.sources;
  for (let half = rows, end = rows + slots * ROW; half < end; half += IM) {
    for (let group = 0, source = 0; source < resolution.splitBands; source++) {
      let sum = f32x4.splat(0);
      do sum = add(sum, v128.load(half + (group << 4), FIRST_SUB_BAND * 4));
      while (++group < resolution.groups && sources[group] == source);
      store<f32>(half + (source << 2), inline.always(sumLanes(sum)));
    }
  }
}
