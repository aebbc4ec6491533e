// The frequency band tables that a header stands for (ISO/IEC 14496-3, 4.6.18.3 and 4.6.18.6.3). All count QMF bands.
import { type AudioError, corrupt } from '../../../common/errors.js';
import { RecentCache } from '../../../dsp/cache.js';
import type { SbrHeader } from './header.js';

export const QMF_BANDS = 64;
/** The bands that the core fills. */
export const CORE_BANDS = 32;
const MAX_REPLICATED_BANDS = 48;
export const MAX_NOISE_BANDS = 5;
/** One more than the standard's five, since the last is dropped if it is narrower than three bands. */
const MAX_PATCHES = 6;
const LIMITER_BANDS_PER_OCTAVE = [0, 1.2, 2, 3];

/** What `bs_start_freq` adds to the lowest start, up to each sample rate. */
const START_OFFSETS: [number, number[]][] = [
  [16000, [-8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7]],
  [22050, [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13]],
  [24000, [-5, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16]],
  [32000, [-6, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16]],
  [64000, [-4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20]],
  [Infinity, [-2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20, 24]],
];

/** A run of low bands that is copied up. */
export interface Patch {
  source: number;
  target: number;
  count: number;
}

/** Each list of edges runs from `low` to `high`. */
export interface SbrBands {
  /** Equal for two headers if the second is no reset. */
  key: string;
  /** The first replicated band, kx, and the one after the last. */
  low: number;
  high: number;
  /** The patches come from below this band, k0. */
  sources: number;
  /** The edges of envelopes with the low resolution, and with the high one. */
  envelopes: [number[], number[]];
  noise: number[];
  /** By `limiterBands`. */
  limiters: number[][];
  patches: Patch[];
}

const invalid = (): AudioError => corrupt('An HE-AAC frame is damaged: its header gives impossible frequency bands');
const rising = (a: number, b: number): number => a - b;
const last = <T>(list: T[]): T => list[list.length - 1];

/** The widths of `count` bands that are even on a logarithmic scale, narrowest first. */
function logarithmicWidths(from: number, to: number, count: number): number[] {
  const edge = (index: number): number => Math.round(from * (to / from) ** (index / count));
  return Array.from({ length: count }, (_, index) => edge(index + 1) - edge(index)).sort(rising);
}

function masterWidths(k0: number, k2: number, { scale, isAltered }: SbrHeader['spectrum']): number[] {
  if (scale === 0) {
    const width = isAltered ? 2 : 1;
    const count = 2 * (isAltered ? Math.round((k2 - k0) / 4) : (k2 - k0) >> 1);
    // What is too much is taken from the lowest bands, and what is missing goes to the highest.
    const missing = k2 - k0 - count * width;
    return Array.from({ length: count }, (_, i) => width - Number(i < -missing) + Number(i >= count - missing));
  }
  const region = (from: number, to: number, warp: number): number[] =>
    logarithmicWidths(from, to, 2 * Math.round(((7 - scale) * Math.log2(to / from)) / warp));
  if (k2 / k0 <= 2.2449) return region(k0, k2, 1);
  const [lower, upper] = [region(k0, 2 * k0, 1), region(2 * k0, k2, isAltered ? 1.3 : 1)];
  if (upper.length === 0) throw invalid();
  const change = Math.max(0, Math.min(last(lower) - upper[0], (last(upper) - upper[0]) >> 1));
  upper[0] += change;
  upper[upper.length - 1] -= change;
  return [...lower, ...upper.sort(rising)];
}

function masterEdges(spectrum: SbrHeader['spectrum'], rate: number): number[] {
  const { start, stop } = spectrum;
  const bandAt = (hertz: number): number => Math.round((hertz * 2 * QMF_BANDS) / rate);
  const lowestStart = rate < 32000 ? 3000 : rate < 64000 ? 4000 : 5000;
  const k0 = bandAt(lowestStart) + START_OFFSETS.filter(([highest]) => rate <= highest)[0][1][start];
  const lowestStop = bandAt(2 * lowestStart);
  const steps = logarithmicWidths(lowestStop, QMF_BANDS, 13).slice(0, stop);
  const k2 = Math.min(QMF_BANDS, stop < 14 ? steps.reduce((sum, step) => sum + step, lowestStop) : (stop - 12) * k0);
  if (!(k0 > 0 && k2 > k0 && k2 - k0 <= MAX_REPLICATED_BANDS)) throw invalid();
  const widths = masterWidths(k0, k2, spectrum);
  if (widths.length <= spectrum.crossover || widths.some((width) => width <= 0)) throw invalid();
  let edge = k0;
  return [k0, ...widths.map((width) => (edge += width))];
}

/** Each patch ends on a master edge, and moves its bands by an even number, so that their spectra are not mirrored. */
function findPatches(master: number[], low: number, rate: number): Patch[] {
  const [k0, high] = [master[0], last(master)];
  const patches: Patch[] = [];
  // One patch should end near 16 kHz.
  let goal = master.find((edge) => edge >= Math.round(2.048e6 / rate)) ?? high;
  for (let target = low, reach = k0, tries = 0; target < high; tries++) {
    const oddAt = (edge: number): number => (edge + k0) & 1;
    const end = master.findLast((edge) => edge <= goal && edge < k0 + reach - oddAt(edge)) ?? k0;
    const count = end - target;
    const source = k0 - oddAt(end) - count;
    if (source < 0 || patches.length === MAX_PATCHES || tries > 3 * MAX_PATCHES) throw invalid();
    if (count > 0) patches.push({ source, target, count });
    reach = count > 0 ? (target = end) : low;
    if (goal - end < 3) goal = high;
  }
  return patches.length > 1 && last(patches).count < 3 ? patches.slice(0, -1) : patches;
}

/** The edges of the envelope bands and of the patches, thinned out. Those of patches take precedence. */
function limiterEdges(edges: number[], patches: Patch[], perOctave: number): number[] {
  if (perOctave === 0) return [edges[0], last(edges)];
  const seams = [edges[0], ...patches.map(({ target, count }) => target + count)];
  const kept = [edges[0]];
  for (const edge of [...edges.slice(1), ...seams.slice(1, -1)].sort(rising)) {
    if (Math.log2(edge / last(kept)) * perOctave >= 0.49) kept.push(edge);
    else if (edge === last(kept) || !seams.includes(edge)) continue;
    else if (seams.includes(last(kept))) kept.push(edge);
    else kept[kept.length - 1] = edge;
  }
  return kept;
}

const cache = new RecentCache<SbrBands>(8);

/** `rate` is twice the core's. */
export function bandsOf({ spectrum }: SbrHeader, rate: number): SbrBands {
  const key = `${rate} ${Object.values(spectrum)}`;
  return cache.get(key, () => {
    const master = masterEdges(spectrum, rate);
    const fine = master.slice(spectrum.crossover);
    const coarse = fine.filter((_, index) => index === 0 || (fine.length - index) % 2 === 1);
    const [low, high] = [fine[0], last(fine)];
    const noiseBands = Math.max(1, Math.round(spectrum.noiseBandsPerOctave * Math.log2(high / low)));
    if (low > CORE_BANDS || noiseBands > MAX_NOISE_BANDS) throw invalid();
    const noise = [low];
    for (let left = noiseBands, index = 0; left > 0; left--) {
      noise.push(coarse[(index += Math.floor((coarse.length - 1 - index) / left))]);
    }
    const patches = findPatches(master, low, rate);
    const limiters = LIMITER_BANDS_PER_OCTAVE.map((perOctave) => limiterEdges(coarse, patches, perOctave));
    return { key, low, high, sources: master[0], envelopes: [coarse, fine], noise, limiters, patches };
  });
}
