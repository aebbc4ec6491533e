// A granule position says that a page holds a pause, but not where.
import type { Packet } from '../format.js';
import { MAX_JITTER_SECONDS } from '../pauses.js';
import type { Page } from './page.js';

/** ffmpeg ends a page with the first packet that takes it past this much time, pauses included. */
const PAGE_SECONDS = 1;
/** The packets of a page without a pause come closer to that. */
const FULL_PAGE_SECONDS = 0.95;

export const sumOf = (packets: Packet[]): number => packets.reduce((sum, { duration }) => sum + duration, 0);

/** Infinity for a packet that says nothing of how loud the audio is. */
export const bytesPerSample = ({ data, duration }: Packet): number => data.length / duration || Infinity;

/**
 * The pause in a stream's first page. A granule position beyond the packets usually means a late start instead, but not
 * if the page ends after ffmpeg's usual time with too few packets to fill it. `packetSamples` is 0 if their lengths vary.
 */
export function openingPause({ granule = 0 }: Page, held: Packet[], rate: number, packetSamples: number): number {
  const total = sumOf(held);
  const isCutByTime = granule >= PAGE_SECONDS * rate && granule <= (PAGE_SECONDS + MAX_JITTER_SECONDS) * rate;
  if (held.length < 2 || !isCutByTime || total >= FULL_PAGE_SECONDS * rate) return 0;
  const unit = packetSamples || 1;
  return Math.round((granule - total) / unit) * unit;
}

/**
 * How many packets to put before the pause. A sender pauses in silence, which takes the fewest bytes, so the pause follows
 * the smallest packet if that stands out. `before` is the `bytesPerSample` of the packet before the page.
 */
export function placeOfPause(held: Packet[], before: number): number {
  const densities = [before, ...held.map(bytesPerSample)];
  const least = Math.min(...densities.slice(0, -1));
  return least < Math.max(...densities.filter(Number.isFinite)) / 2 ? densities.indexOf(least) : 0;
}
