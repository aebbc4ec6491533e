import type { Packet } from '../format.js';

/** A first granule position this close to a half, a third and so on of its samples counts at a lower rate. */
const FRACTION_TOLERANCE = 0.02;
/** And so does one that is exactly its samples at one of these. */
const USUAL_RATES = [8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000];

/** Whether the first granule position is zero, a packet behind the `samples` of its page, or counts at a lower rate. */
export function isMiscount(granule: number, samples: number, held: Packet[], rate: number): boolean {
  if (granule === 0 || Math.max(0, samples - granule) === held.at(-1)?.duration) return true;
  const ratio = samples / granule;
  if (ratio > 1.5 && Math.abs(ratio - Math.round(ratio)) < FRACTION_TOLERANCE) return true;
  return USUAL_RATES.some((lower) => lower < rate && Math.abs((samples * lower) / rate - granule) <= 1);
}
