import { BitReader } from '../../common/bit-reader.js';
import { corrupt } from '../../common/errors.js';
import type { Bitstream } from '../bitstream.js';
import { flacSpeakers, tagsInBlocks } from './blocks.js';
import { type FlacFormat, parseFrameHeader } from './frame-header.js';

const FLAC_STREAMINFO_SIZE = 34;

/** The STREAMINFO block of RFC 9639. */
export interface StreamInfo extends FlacFormat {
  /** 0 if unknown. */
  samples: number;
}

export function parseStreamInfo(block: Uint8Array): StreamInfo {
  // Block and frame size bounds come first. Encoders get them wrong, and the frames say the same.
  const bits = new BitReader(block, 80);
  const info = { rate: bits.read(20), channels: bits.read(3) + 1, bitDepth: bits.read(5) + 1, samples: bits.read(36) };
  if (block.length < FLAC_STREAMINFO_SIZE || info.bitDepth < 4) throw corrupt('The FLAC STREAMINFO block is invalid');
  return info;
}

/** For containers that store one frame a packet, from the body of the STREAMINFO block and any blocks after it. */
export function flacBitstream(
  streamInfo: Uint8Array,
  tags = tagsInBlocks(streamInfo.subarray(FLAC_STREAMINFO_SIZE)),
): Bitstream {
  const { rate, channels, bitDepth } = parseStreamInfo(streamInfo);
  const codec = { name: 'flac', rate, channels, channelLayout: flacSpeakers(channels, tags), bitDepth };
  return {
    codec,
    delay: 0,
    blockSize: (packet) => parseFrameHeader(packet, 0, codec)?.blockSize,
    duration: (blockSize) => blockSize,
  };
}
