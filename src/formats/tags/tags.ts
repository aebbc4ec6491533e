import type { Loop, Tags } from '../format.js';

/** Longer values are pictures or lyrics, which `info` leaves out. */
export const MAX_TAG_BYTES = 8192;

/** Adds a tag whose name and value come from a file. The first value of a name wins. */
export function addTag(tags: Tags, name: string, value: string): void {
  const key = name.toLowerCase();
  if (key && value && !(key in tags)) tags[key] = value;
}

/** The loop that LOOPSTART describes with LOOPLENGTH or LOOPEND, as game engines write them. */
export function loopsFromTags(tags: Tags): Loop[] {
  const count = (name: string): number | undefined => {
    const text = tags[`loop${name}`] ?? tags[`loop_${name}`] ?? '';
    return /^\s*\d{1,15}\s*$/.test(text) ? Number(text) : undefined;
  };
  const start = count('start');
  if (start === undefined) return [];
  const length = count('length');
  const stop = length ? start + length : count('end');
  return [stop ? { start, stop } : { start }];
}
