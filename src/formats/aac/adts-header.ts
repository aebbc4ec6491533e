import { BitReader } from '../../common/bit-reader.js';
import { concatBytes } from '../../common/bytes.js';
import type { SyncFraming } from '../frames/framing.js';
import { aacBitstream } from './bitstream.js';
import { AAC_RATES, type BitField, packBits } from './config.js';
import { readProgramConfig } from './layout.js';

const ADTS_HEADER_SIZE = 7;
export const ADTS_CRC_SIZE = 2;
const ID_PCE = 5;

/** An ADTS frame header (ISO/IEC 14496-3, 1.A.2.2). */
export interface AdtsHeader {
  /** Profile, sampling frequency and channel configuration, as they start an `AudioSpecificConfig`. */
  format: number;
  /** The frame's size in bytes. */
  size: number;
  /** How many raw data blocks it holds. */
  blocks: number;
  hasCrc: boolean;
  /** Where the first block starts. */
  bodyStart: number;
}

export const adtsFraming: SyncFraming<AdtsHeader> = {
  label: 'ADTS',
  syncByte: 0xff,
  headerSize: ADTS_HEADER_SIZE,
  parse(bytes, at) {
    if (at + ADTS_HEADER_SIZE > bytes.length || bytes[at] !== 0xff || (bytes[at + 1] & 0xf6) !== 0xf0) return undefined;
    const objectType = (bytes[at + 2] >> 6) + 1;
    const rateIndex = (bytes[at + 2] >> 2) & 15;
    const channelConfiguration = ((bytes[at + 2] & 1) << 2) | (bytes[at + 3] >> 6);
    const size = ((bytes[at + 3] & 3) << 11) | (bytes[at + 4] << 3) | (bytes[at + 5] >> 5);
    const blocks = (bytes[at + 6] & 3) + 1;
    const hasCrc = (bytes[at + 1] & 1) === 0;
    // With a checksum come the positions of all blocks but the first.
    const bodyStart = ADTS_HEADER_SIZE + (hasCrc ? ADTS_CRC_SIZE * blocks : 0);
    if (rateIndex >= AAC_RATES.length || size <= bodyStart) return undefined;
    return { format: (objectType << 8) | (rateIndex << 4) | channelConfiguration, size, blocks, hasCrc, bodyStart };
  },
  isSameStream: (a, b) => a.format === b.format,
  codingOf(frame, model, context) {
    const config = configOfFrame(frame, model);
    if (!config) return undefined;
    const bitstream = aacBitstream(config, frame, context);
    const blockSamples = bitstream.blockSize(frame) ?? 0;
    return { framing: adtsFraming, model, bitstream, samplesOf: ({ blocks }) => blocks * blockSamples };
  },
};

/** Whether the channels are described by a program config element in the frames, not by the header. */
const needsProgram = ({ format }: AdtsHeader): boolean => (format & 15) === 0;

/** The `AudioSpecificConfig` that a frame amounts to. Undefined if it needs a program config element and has none. */
function configOfFrame(frame: Uint8Array, header: AdtsHeader): Uint8Array | undefined {
  const fields: BitField[] = [[header.format << 3, 16]];
  if (!needsProgram(header)) return packBits(fields);
  const bits = new BitReader(frame, header.bodyStart * 8);
  if (bits.read(3) !== ID_PCE) return undefined;
  const { position } = bits;
  readProgramConfig(bits);
  const commentAt = bits.position;
  // The element's comment is aligned to a byte, so the element cannot just be shifted. An empty one ends it.
  for (bits.position = position; bits.position < commentAt;) fields.push([bits.read(1), 1]);
  return concatBytes([packBits(fields), Uint8Array.of(0)]);
}
