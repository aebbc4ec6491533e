import { hasText, NO_BYTES } from '../../common/bytes.js';
import type { Bitstream } from '../bitstream.js';
import { tagsInBlocks } from '../flac/blocks.js';
import { flacBitstream } from '../flac/stream-info.js';
import type { Tags } from '../format.js';
import { parseVorbisComment } from '../xiph/comment.js';
import { opusBitstream } from '../xiph/opus.js';
import { vorbisBitstream } from '../xiph/vorbis.js';

/** How a codec is carried in Ogg. */
export interface Mapping {
  /** What its first packet starts with. */
  magic: string;
  /** How many packets `open` needs. */
  headerCount: number;
  /** Whether a packet is audio, for codecs that can do without their last header. */
  isAudio?(packet: Uint8Array): boolean;
  open(headers: Uint8Array[]): { bitstream: Bitstream; tags?: Tags };
}

const OGG_FLAC_STREAMINFO_OFFSET = 17;

const MAPPINGS: Mapping[] = [
  {
    magic: '\x01vorbis',
    headerCount: 3,
    open: ([identification, comment, setup]) => ({
      bitstream: vorbisBitstream(identification, setup),
      tags: parseVorbisComment(comment.subarray('\x03vorbis'.length)),
    }),
  },
  {
    magic: 'OpusHead',
    headerCount: 2,
    isAudio: (packet) => packet.length > 0 && !hasText(packet, 0, 'Opus'),
    open: ([head, comment]) => ({
      bitstream: opusBitstream(head),
      tags: comment && parseVorbisComment(comment.subarray('OpusTags'.length)),
    }),
  },
  {
    magic: '\x7fFLAC',
    headerCount: 2,
    isAudio: (packet) => packet[0] === 0xff,
    open([first, block = NO_BYTES]) {
      const tags = tagsInBlocks(block);
      return { bitstream: flacBitstream(first.subarray(OGG_FLAC_STREAMINFO_OFFSET), tags), tags };
    },
  },
];

const OTHER_CODECS = {
  'Speex   ': 'Speex',
  'CELT    ': 'CELT',
  'PCM     ': 'OggPCM',
  fLaC: 'Ogg FLAC before version 1.1.1',
};

/** The mapping for a stream's first packet; the name of an audio codec that we lack; or undefined if it is no audio. */
export function mappingOf(packet: Uint8Array): Mapping | string | undefined {
  return (
    MAPPINGS.find(({ magic }) => hasText(packet, 0, magic)) ??
    Object.entries(OTHER_CODECS).find(([magic]) => hasText(packet, 0, magic))?.[1]
  );
}
