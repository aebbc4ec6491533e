import { BitReader } from '../../common/bit-reader.js';
import { hasText, u32be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { speakersOfMask } from '../../common/speakers.js';
import type { Bitstream } from '../bitstream.js';

const ALAC_CONFIG_SIZE = 24;
/** Apple's encoder uses 4,096. */
const MAX_FRAME_LENGTH = 2 ** 16;
const MAX_CHANNELS = 8;
/** Encoders use 14. */
const MAX_RICE_LIMIT = 15;
const ATOM_PREFIX_SIZE = 12;
/** An element's kind, instance tag and twelve unused bits. */
const HAS_LENGTH_BIT = 19;

/** The format fixes the speakers for each number of channels. They are decoded in WAV order. */
const SPEAKER_MASKS = [0x4, 0x3, 0x7, 0x107, 0x37, 0x3f, 0x13f, 0xff];

/** An `ALACSpecificConfig`. */
export interface AlacConfig {
  /** Samples in a full packet. */
  frameLength: number;
  bitDepth: number;
  /** How fast the Rice coder's running mean adapts (`pb`). */
  historyMultiplier: number;
  /** Where that mean starts (`mb`). */
  initialHistory: number;
  /** The largest Rice parameter (`kb`). */
  riceLimit: number;
  channels: number;
  rate: number;
}

/** Takes the bare configuration, the body of an `alac` box, or one inside the atoms that QuickTime and CAF keep. */
export function parseAlacConfig(cookie: Uint8Array): AlacConfig {
  let at = hasText(cookie, 4, 'frma') ? ATOM_PREFIX_SIZE : 0;
  if (hasText(cookie, at + 4, 'alac')) at += ATOM_PREFIX_SIZE;
  else if (u32be(cookie, at) === 0) at += 4;
  const [version, bitDepth, historyMultiplier, initialHistory, riceLimit, channels] = cookie.subarray(at + 4, at + 10);
  const frameLength = u32be(cookie, at);
  const isValid =
    frameLength > 0 &&
    frameLength <= MAX_FRAME_LENGTH &&
    channels > 0 &&
    channels <= MAX_CHANNELS &&
    riceLimit <= MAX_RICE_LIMIT;
  if (cookie.length < at + ALAC_CONFIG_SIZE || !isValid) throw corrupt('The ALAC configuration is missing or invalid');
  if (version !== 0 || ![16, 20, 24, 32].includes(bitDepth)) {
    throw unsupported(`ALAC version ${version} with ${bitDepth} bits a sample`);
  }
  return {
    frameLength,
    bitDepth,
    historyMultiplier,
    initialHistory,
    riceLimit,
    channels,
    rate: u32be(cookie, at + 20),
  };
}

/** From a magic cookie in any of its forms. */
export function alacBitstream(cookie: Uint8Array): Bitstream {
  const { frameLength, bitDepth, channels, rate } = parseAlacConfig(cookie);
  return {
    codec: {
      name: 'alac',
      rate,
      channels,
      channelLayout: speakersOfMask(SPEAKER_MASKS[channels - 1], channels),
      bitDepth,
      headers: [cookie.slice()],
    },
    delay: 0,
    blockSize(packet) {
      const bits = new BitReader(packet, HAS_LENGTH_BIT);
      const samples = bits.read(4) & 8 ? bits.read(32) : frameLength;
      return samples > 0 && samples <= frameLength && !bits.overrun ? samples : undefined;
    },
    duration: (blockSize) => blockSize,
  };
}
