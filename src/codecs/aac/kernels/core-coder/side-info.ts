// What comes before a channel's values (ISO/IEC 14496-3, 4.4.2.7). A function that gives false has met a forbidden value.
import { overrun, read, readNumber } from './bits';
import { Channel, EIGHT_SHORT, GROUP_STEP, NOISE, RESERVED, ZERO } from './channel';
import { AOT_LTP, AOT_MAIN, format } from './format';
import { readLongTerm } from './long-term';
import { readPrediction } from './prediction';

const QUARTER_OCTAVES = memory.data<f32>([1, 1.189207115002721, 1.4142135623730951, 1.681792830507429]);
const SCALEFACTOR_OFFSET = 100;
const NOISE_OFFSET = 90;

/** 2^(steps / 4), for steps from -500 to 500. */
export function quarterOctaves(steps: i32): f32 {
  return reinterpret<f32>(load<i32>(QUARTER_OCTAVES + ((steps & 3) << 2)) + ((steps >> 2) << 23));
}

/** `ics_info`. The two channels are the same one, unless a pair has a common window. */
export function readWindows(channel: Channel, partner: Channel): bool {
  const head = read(4);
  const isShort = ((head >> 1) & 3) == EIGHT_SHORT;
  const bands = read(isShort ? 4 : 6);
  if (bands > (isShort ? format.shortBands : format.longBands)) return false;
  const grouping = isShort ? read(7) : 0;
  setWindows(channel, head, bands, grouping);
  if (partner != channel) setWindows(partner, head, bands, grouping);
  if (isShort || !read(1)) return true;
  if (format.objectType == AOT_MAIN) return readPrediction(channel, partner);
  if (format.objectType != AOT_LTP) return false;
  readLongTerm(channel);
  if (partner != channel) readLongTerm(partner);
  return true;
}

function setWindows(channel: Channel, head: i32, bands: i32, grouping: i32): void {
  channel.sequence = (head >> 1) & 3;
  channel.previousShape = channel.shape;
  channel.shape = head & 1;
  channel.bands = bands;
  channel.grouping = grouping;
  channel.predictedBands = channel.resetGroup = 0;

  // Values are sent group by group, within a group band by band, and within a band window by window.
  const isShort = channel.sequence == EIGHT_SHORT;
  const edges = isShort ? format.shortEdges : format.longEdges;
  const windowBytes = format.length >> 1;
  let count = 0;
  let group = 0;
  for (let first = 0, next = 1, windows = isShort ? 8 : 1; first < windows; first = next++, group++) {
    while (grouping & (128 >> next)) next++;
    for (let band = 0; band < bands; band++) {
      for (let window = first; window < next; window++) {
        const span = channel.span(count++);
        span.band = group * GROUP_STEP + band;
        span.start = <u16>(window * windowBytes + (edges[band] << 2));
        span.end = <u16>(window * windowBytes + (edges[band + 1] << 2));
      }
    }
  }
  channel.groups = group;
  channel.spanCount = count;
}

/** `section_data`: the kind of each band, in runs. */
export function readSections(channel: Channel): bool {
  const width = channel.sequence == EIGHT_SHORT ? 3 : 5;
  const escape = (1 << width) - 1;
  for (let group = 0; group < channel.groups; group++) {
    for (let band = group * GROUP_STEP, last = band + channel.bands; band < last;) {
      const kind = inline.always(read(4));
      if (kind == RESERVED) return false;
      let end = band;
      for (let step = escape; step == escape;) {
        step = inline.always(read(width));
        end += step;
        if (end > last || overrun()) return false;
      }
      while (band < end) channel.kinds[band++] = kind;
    }
  }
  return true;
}

/** `scale_factor_data`: three interleaved chains of differences, for values, noise and intensity (4.6.2, 4.6.13, 4.6.8.2). */
export function readGains(channel: Channel, globalGain: i32): bool {
  const codes = <usize>format.codebooks[0];
  let scalefactor = globalGain;
  let noise = globalGain - NOISE_OFFSET;
  let hasNoise = false;
  let intensity = 0;
  for (let group = 0; group < channel.groups; group++) {
    for (let band = group * GROUP_STEP, last = band + channel.bands; band < last; band++) {
      const kind = channel.kinds[band];
      if (kind == ZERO) continue;
      let steps: i32;
      if (kind < NOISE) {
        scalefactor += inline.always(readNumber(codes));
        if (<u32>scalefactor > 255) return false;
        steps = scalefactor - SCALEFACTOR_OFFSET;
      } else {
        if (kind == NOISE) noise += hasNoise ? readNumber(codes) : read(9) - 256;
        else intensity += readNumber(codes);
        hasNoise = hasNoise || kind == NOISE;
        // Any value can be sent. These bounds, those of a scalefactor, keep the gain finite.
        steps = max(-SCALEFACTOR_OFFSET, min(255 - SCALEFACTOR_OFFSET, kind == NOISE ? noise : -intensity));
      }
      channel.gains[band] = inline.always(quarterOctaves(steps));
    }
  }
  return true;
}
