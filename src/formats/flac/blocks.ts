import { u24be } from '../../common/bytes.js';
import { type Speaker, speakersOfMask, usualSpeakers } from '../../common/speakers.js';
import type { Tags } from '../format.js';
import { parseVorbisComment } from '../xiph/comment.js';

export const FLAC_VORBIS_COMMENT = 4;
export const FLAC_BLOCK_HEADER_SIZE = 4;
export const FLAC_LAST_BLOCK = 0x80;
/** RFC 9639 leaves open whether these surrounds stand at the back. libFLAC and ffmpeg put them at the sides. */
const SURROUND_MASKS: Record<number, number | undefined> = { 5: 0x607, 6: 0x60f };

/** The comments among metadata blocks that are in memory. */
export function tagsInBlocks(blocks: Uint8Array): Tags | undefined {
  for (let at = 0; at + FLAC_BLOCK_HEADER_SIZE <= blocks.length;) {
    const start = at + FLAC_BLOCK_HEADER_SIZE;
    const end = start + u24be(blocks, at + 1);
    if ((blocks[at] & ~FLAC_LAST_BLOCK) === FLAC_VORBIS_COMMENT) return parseVorbisComment(blocks.subarray(start, end));
    at = end;
  }
  return undefined;
}

/** The speakers that the channel count stands for, unless a comment gives a mask (RFC 9639, section 8.6.2). */
export function flacSpeakers(channels: number, tags: Tags = {}): Speaker[] | undefined {
  const stated = /^0x[\da-f]+$/i.exec(tags.waveformatextensible_channel_mask ?? '');
  const mask = stated ? Number(stated[0]) : SURROUND_MASKS[channels];
  return mask === undefined ? usualSpeakers(channels) : speakersOfMask(mask, channels);
}
