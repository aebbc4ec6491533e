import { ascii, hasText, u32le, utf8 } from '../../common/bytes.js';
import type { Loop, Tags } from '../format.js';
import { CHUNK_HEADER_SIZE } from '../pcm/chunks.js';
import { addTag } from '../tags/tags.js';

const INFO_NAMES = new Map([
  ['INAM', 'title'],
  ['IART', 'artist'],
  ['IPRD', 'album'],
  ['ICRD', 'date'],
  ['IGNR', 'genre'],
  ['ICMT', 'comment'],
  ['ICOP', 'copyright'],
  ['ISFT', 'encoder'],
]);
const SAMPLER_HEADER_SIZE = 36;
const SAMPLER_LOOP_SIZE = 24;

/** Adds the text of a `LIST` chunk of type `INFO` to `tags`. */
export function parseInfoList(list: Uint8Array, tags: Tags): void {
  if (!hasText(list, 0, 'INFO')) return;
  for (let at = 4; at + CHUNK_HEADER_SIZE <= list.length;) {
    const name = INFO_NAMES.get(ascii(list, at, 4));
    const size = u32le(list, at + 4);
    at += CHUNK_HEADER_SIZE;
    if (name) addTag(tags, name, utf8(list.subarray(at, at + size)).split('\0')[0]);
    at += size + (size % 2);
  }
}

/** The loops of a `smpl` chunk. It stores each loop's last sample, not the one after. */
export function parseSamplerLoops(smpl: Uint8Array): Loop[] {
  const count = Math.min(u32le(smpl, 28), Math.floor((smpl.length - SAMPLER_HEADER_SIZE) / SAMPLER_LOOP_SIZE));
  return Array.from({ length: count }, (_, i) => {
    const at = SAMPLER_HEADER_SIZE + i * SAMPLER_LOOP_SIZE;
    return { start: u32le(smpl, at + 8), stop: u32le(smpl, at + 12) + 1 };
  });
}
