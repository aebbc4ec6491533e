import { checkLimit, type Limits } from '../common/limits.js';

/** Where tracks share packets or fragments, each one's reader passes over all the others', so their cost is a square. */
export function checkInterleaving(limits: Readonly<Limits>, tracks: number): void {
  const what = `The file interleaves ${tracks} or more audio tracks, which count as their square. That`;
  checkLimit(limits, 'tracks', tracks ** 2, what);
}
