import { hasText } from '../../common/bytes.js';
import type { Bitstream } from '../bitstream.js';
import { FLAC_BLOCK_HEADER_SIZE, FLAC_VORBIS_COMMENT } from '../flac/metadata.js';
import { flacBitstream } from '../flac/stream-info.js';
import { opusBitstream } from '../xiph/opus.js';
import { vorbisBitstream } from '../xiph/vorbis.js';

/** How a codec is carried in Ogg. */
export interface Mapping {
  /** What its first packet starts with. */
  magic: string;
  /** How many packets `open` needs. */
  headerCount: number;
  open(headers: Uint8Array[]): { bitstream: Bitstream; comment?: Uint8Array };
}

const OGG_FLAC_STREAMINFO_OFFSET = 17;

const MAPPINGS: Mapping[] = [
  {
    magic: '\x01vorbis',
    headerCount: 3,
    open: ([identification, comment, setup]) => ({
      bitstream: vorbisBitstream(identification, setup),
      comment: comment.subarray('\x03vorbis'.length),
    }),
  },
  {
    magic: 'OpusHead',
    headerCount: 2,
    open: ([head, tags]) => ({ bitstream: opusBitstream(head), comment: tags.subarray('OpusTags'.length) }),
  },
  {
    magic: '\x7fFLAC',
    headerCount: 2,
    open: ([first, block]) => ({
      bitstream: flacBitstream(first.subarray(OGG_FLAC_STREAMINFO_OFFSET)),
      comment: (block[0] & 0x7f) === FLAC_VORBIS_COMMENT ? block.subarray(FLAC_BLOCK_HEADER_SIZE) : undefined,
    }),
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
