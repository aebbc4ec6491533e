// Temporal noise shaping (ISO/IEC 14496-3, 4.6.9): linear prediction along frequency, which shapes the noise in time.
import { Floats } from '../common/arrays';
import { read } from './bits';
import { Channel, EIGHT_SHORT, MAX_TNS_ORDER } from './channel';
import { format } from './format';

/** `tns_data`. Filters are listed from the top band down, and those that reach no coefficient are dropped. */
export function readTns(channel: Channel): bool {
  const isShort = channel.sequence == EIGHT_SHORT;
  const edges = isShort ? format.shortEdges : format.longEdges;
  const reach = min(channel.bands, isShort ? format.shortTnsBands : format.longTnsBands);
  for (let window = 0, windows = isShort ? 8 : 1; window < windows; window++) {
    let filters = read(isShort ? 1 : 2);
    const resolution = filters ? read(1) : 0;
    for (let bottom = isShort ? format.shortBands : format.longBands; filters > 0; filters--) {
      const end = edges[min(bottom, reach)];
      bottom = max(0, bottom - read(isShort ? 4 : 6));
      const start = edges[min(bottom, reach)];
      const order = read(isShort ? 3 : 5);
      if (order > MAX_TNS_ORDER) return false;
      if (order == 0) continue;
      const filter = channel.filter(channel.filterCount);
      const isDownward = read(1);
      filter.first = window * (format.length >> 3) + (isDownward ? end - 1 : start);
      filter.step = isDownward ? -1 : 1;
      filter.count = end - start;
      filter.order = order;
      readTaps(filter.taps, order, resolution);
      if (end > start) channel.filterCount++;
    }
  }
  return true;
}

/** Reads reflection coefficients, and turns them into a direct form by Levinson's recursion. */
function readTaps(taps: Floats, order: i32, resolution: i32): void {
  const width = 3 + resolution - read(1);
  for (let m = 0; m < order; m++) {
    const index = (read(width) << (32 - width)) >> (32 - width);
    const reflection = format.reflections[resolution * 16 + 8 + index];
    for (let low = 0, high = m - 1; low <= high; low++, high--) {
      const a = taps[low],
        b = taps[high];
      taps[low] = a + reflection * b;
      taps[high] = b + reflection * a;
    }
    taps[m] = reflection;
  }
}

/** The decoder's all-pole filters: y[n] = x[n] - Σ a[i] y[n-i]. */
export function undoTns(channel: Channel): void {
  for (let index = 0; index < channel.filterCount; index++) {
    const filter = channel.filter(index);
    const taps = filter.taps;
    const order = filter.order;
    const step = filter.step << 2;
    let at = channel.spectrum + (filter.first << 2);
    for (let n = 0, count = filter.count; n < count; n++, at += step) {
      let value = load<f32>(at);
      // The oldest term comes first, so that only the last has to wait for the output before.
      for (let i = min(n, order), past = at - i * step; i > 0; past += step) value -= taps[--i] * load<f32>(past);
      store<f32>(at, value);
    }
  }
}

/** The encoder's all-zero filters, which a long-term prediction must pass to match the values that were sent. */
export function applyTns(channel: Channel, spectrum: Floats): void {
  for (let index = 0; index < channel.filterCount; index++) {
    const filter = channel.filter(index);
    const step = filter.step;
    for (let n = filter.count - 1; n > 0; n--) {
      const at = filter.first + n * step;
      for (let i = min(n, filter.order); i > 0; i--) spectrum[at] += filter.taps[i - 1] * spectrum[at - i * step];
    }
  }
}
