import { u16be } from '../../common/bytes.js';
import { crc8 } from '../crc.js';

export const FLAC_MAX_FRAME_HEADER_SIZE = 16;

/** What every frame of a stream has in common. */
export interface FlacFormat {
  rate: number;
  channels: number;
  bitDepth: number;
}

/** A frame header of RFC 9639, section 9.1. */
export interface FlacFrameHeader extends FlacFormat {
  size: number;
  blockSize: number;
  /** The frame's number, or that of its first sample when block sizes vary. */
  number: number;
  isVariable: boolean;
  /** 0 to 7 for independent channels, then left/side, side/right and mid/side. */
  assignment: number;
  /** Whether it leaves the rate or the bit depth to STREAMINFO. */
  needsStreamInfo: boolean;
}

export const LEFT_SIDE = 8;
export const SIDE_RIGHT = 9;
export const MID_SIDE = 10;

const RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
const BIT_DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];

/** The header at `start`, if there is a whole and valid one. */
export function parseFrameHeader(
  bytes: Uint8Array,
  start: number,
  streamInfo?: FlacFormat,
): FlacFrameHeader | undefined {
  if (bytes[start] !== 0xff || (bytes[start + 1] & 0xfe) !== 0xf8) return undefined;
  const sizeCode = bytes[start + 2] >> 4;
  const rateCode = bytes[start + 2] & 15;
  const assignment = bytes[start + 3] >> 4;
  const depthCode = (bytes[start + 3] >> 1) & 7;
  if (sizeCode === 0 || rateCode === 15 || assignment > MID_SIDE || depthCode === 3 || bytes[start + 3] & 1) {
    return undefined;
  }

  // The number is coded like a UTF-8 character of up to 36 bits.
  let at = start + 4;
  const leadingOnes = Math.clz32(~(bytes[at] << 24));
  if (leadingOnes === 1 || leadingOnes > 7) return undefined;
  let number = bytes[at++] & (0x7f >> leadingOnes);
  for (let i = 1; i < leadingOnes; i++) {
    if ((bytes[at] & 0xc0) !== 0x80) return undefined;
    number = number * 64 + (bytes[at++] & 63);
  }

  let blockSize = sizeCode === 1 ? 192 : sizeCode < 6 ? 144 << sizeCode : 1 << sizeCode;
  if (sizeCode === 6) blockSize = bytes[at++] + 1;
  if (sizeCode === 7) blockSize = u16be(bytes, (at += 2) - 2) + 1;

  let rate = rateCode === 0 ? streamInfo?.rate : RATES[rateCode];
  if (rateCode === 12) rate = bytes[at++] * 1000;
  if (rateCode > 12) rate = u16be(bytes, (at += 2) - 2) * (rateCode === 14 ? 10 : 1);

  const bitDepth = depthCode === 0 ? streamInfo?.bitDepth : BIT_DEPTHS[depthCode];
  if (!rate || !bitDepth || at >= bytes.length || crc8(bytes, start, at) !== bytes[at]) return undefined;
  return {
    rate,
    channels: assignment < LEFT_SIDE ? assignment + 1 : 2,
    bitDepth,
    size: at + 1 - start,
    blockSize,
    number,
    isVariable: (bytes[start + 1] & 1) === 1,
    assignment,
    needsStreamInfo: rateCode === 0 || depthCode === 0,
  };
}

export function isSameFormat(a: FlacFormat, b: FlacFormat): boolean {
  return a.rate === b.rate && a.channels === b.channels && a.bitDepth === b.bitDepth;
}

/** Whether `next` is numbered straight after `header`. Early encoders numbered by sample without setting the flag. */
export function follows(header: FlacFrameHeader, next: FlacFrameHeader): boolean {
  const step = next.number - header.number;
  return isSameFormat(header, next) && (step === header.blockSize || (step === 1 && !header.isVariable));
}
