import { u32le, utf8 } from '../../common/bytes.js';
import type { Tags } from '../format.js';
import { addTag, MAX_TAG_BYTES } from '../tags/tags.js';

/** A Vorbis comment block: a vendor string, a count, and `NAME=value` strings, each after its length. */
export function parseVorbisComment(bytes: Uint8Array): Tags {
  const tags: Tags = {};
  let at = 4 + u32le(bytes, 0);
  let count = u32le(bytes, at);
  for (at += 4; count > 0 && at + 4 <= bytes.length; count--) {
    const length = u32le(bytes, at);
    const comment = length <= MAX_TAG_BYTES ? utf8(bytes.subarray(at + 4, at + 4 + length)) : '';
    const equals = comment.indexOf('=');
    if (equals > 0) addTag(tags, comment.slice(0, equals), comment.slice(equals + 1));
    at += 4 + length;
  }
  return tags;
}
