import { u24be, u64be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import type { Tags } from '../format.js';
import { parseVorbisComment } from '../xiph/comment.js';
import { FLAC_BLOCK_HEADER_SIZE, FLAC_LAST_BLOCK, FLAC_VORBIS_COMMENT } from './blocks.js';
import { parseStreamInfo, type StreamInfo } from './stream-info.js';

const STREAMINFO = 0;
const SEEKTABLE = 3;
const SEEK_POINT_SIZE = 18;
/** Pictures sometimes hide in comments, and a table this large is finer than seeking needs. */
const MAX_BLOCK_BYTES = 2 ** 18;

/** What the blocks before the first frame say. */
export interface FlacMetadata {
  info?: StreamInfo;
  tags?: Tags;
  seekTable?: Uint8Array;
  /** Where the frames start. */
  end: number;
}

/** Reads the metadata blocks from `offset` on, skipping pictures and padding. */
export function* readMetadata(input: Input, offset: number): Parser<FlacMetadata> {
  const metadata: FlacMetadata = { end: offset };
  for (let isLast = false; !isLast;) {
    const header = yield* input.readWhole(metadata.end, FLAC_BLOCK_HEADER_SIZE, 'the FLAC metadata');
    // A frame's sync code: the last block was not marked as such.
    if (header[0] === 0xff) break;
    const type = header[0] & ~FLAC_LAST_BLOCK;
    const start = metadata.end + FLAC_BLOCK_HEADER_SIZE;
    const size = u24be(header, 1);
    if (type === STREAMINFO || type === SEEKTABLE || type === FLAC_VORBIS_COMMENT) {
      const block = yield* input.readWhole(start, Math.min(size, MAX_BLOCK_BYTES), 'the FLAC metadata');
      if (type === STREAMINFO) metadata.info ??= parseStreamInfo(block);
      else if (type === SEEKTABLE) metadata.seekTable = block;
      else metadata.tags = parseVorbisComment(block);
    }
    metadata.end = start + size;
    isLast = (header[0] & FLAC_LAST_BLOCK) !== 0;
  }
  if (yield* input.endsAt(metadata.end - 1)) throw corrupt('The file is cut off in the FLAC metadata', offset);
  return metadata;
}

/** The seek table's last point at or before `position`. Placeholders have the largest position, so they sort last. */
export function seekTablePoint(
  { seekTable, end }: FlacMetadata,
  position: number,
): { offset: number; position: number } | undefined {
  if (!seekTable) return undefined;
  let at = 0;
  while (at + SEEK_POINT_SIZE <= seekTable.length && u64be(seekTable, at) <= position) at += SEEK_POINT_SIZE;
  at -= SEEK_POINT_SIZE;
  return at < 0 ? undefined : { position: u64be(seekTable, at), offset: end + u64be(seekTable, at + 8) };
}
