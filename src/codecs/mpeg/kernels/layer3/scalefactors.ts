// Scalefactors (2.4.2.7, and ISO/IEC 13818-3, 2.4.3.2). They come in four partitions, each with its own number of bits.
import { MAX_BANDS, Shape } from './bands';
import { fieldAt } from './bits';
import { frame, Granule } from './side-info';
import { PARTITION_SIZES, SCALEFACTOR_BITS } from './tables/bands';

/** For each channel, a byte a band. The highest band of a window has no scalefactor, and counts as 0. */
const SCALEFACTORS = memory.data(2 * MAX_BANDS);

/** How the scalefactors that were last read are partitioned: four sizes, and four widths in bits. */
let sizes: usize = 0;
const WIDTHS = memory.data(4);

export function scalefactorsOf(channel: i32): usize {
  return SCALEFACTORS + channel * MAX_BANDS;
}

function setPartitions(granule: Granule, row: i32, width0: u32, width1: u32, width2: u32, width3: u32): void {
  sizes = PARTITION_SIZES + (row * 3 + granule.shape) * 4;
  store<u32>(WIDTHS, granule.bits == 0 ? 0 : width0 | (width1 << 8) | (width2 << 16) | (width3 << 24));
}

/** In MPEG-2, `scalefac_compress` falls in one of three ranges, and within it the widths are digits of mixed radix. */
function choosePartitions(granule: Granule, holdsPositions: bool): void {
  let code = <u32>granule.scalefacCompress;
  if (!frame.isLsf) {
    const low = load<u8>(SCALEFACTOR_BITS + code * 2);
    const high = load<u8>(SCALEFACTOR_BITS + code * 2, 1);
    setPartitions(granule, 0, low, low, high, high);
  } else if (holdsPositions) {
    code >>= 1;
    if (code < 180) setPartitions(granule, 4, code / 36, (code / 6) % 6, code % 6, 0);
    else if ((code -= 180) < 64) setPartitions(granule, 5, code / 16, (code / 4) % 4, code % 4, 0);
    else setPartitions(granule, 6, (code - 64) / 3, (code - 64) % 3, 0, 0);
  } else if (code < 400) {
    setPartitions(granule, 1, code / 80, (code / 16) % 5, (code / 4) % 4, code % 4);
  } else if ((code -= 400) < 100) {
    setPartitions(granule, 2, code / 20, (code / 4) % 5, code % 4, 0);
  } else {
    setPartitions(granule, 3, (code - 100) / 3, (code - 100) % 3, 0, 0);
    granule.hasPreemphasis = true;
  }
}

/** Reads a channel's scalefactors, and gives the position after them. */
export function readScalefactors(granule: Granule, channel: i32, position: i32): i32 {
  choosePartitions(granule, frame.hasIntensity && channel == 1);
  const kept = granule.shape == Shape.Long ? granule.keptPartitions : 0;
  let at = scalefactorsOf(channel);
  for (let partition = 0; partition < 4; partition++) {
    const width = <i32>load<u8>(WIDTHS + partition);
    const end = at + load<u8>(sizes + partition);
    if (kept & (8 >> partition)) at = end;
    for (; at < end; at++, position -= width) store<u8>(at, inline.always(fieldAt(position, width)));
  }
  store<u32>(at, 0);
  return position;
}

/** The bits that the scalefactor of a band had, in the channel that was last read. */
export function scalefactorWidth(band: i32): i32 {
  let partition = 0;
  while (partition < 3 && (band -= load<u8>(sizes + partition)) >= 0) partition++;
  return load<u8>(WIDTHS + partition);
}
