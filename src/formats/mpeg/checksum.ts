import { BitReader } from '../../common/bit-reader.js';
import { u16be } from '../../common/bytes.js';
import { crc16, CRC16_POLYNOMIAL } from '../crc.js';
import type { MpegHeader } from './header.js';

const JOINT_STEREO = 1;

/** The width of each subband's bit allocation field, given as how many have 4, 3 and 2 bits. */
function allocationWidths({ layer, isLsf, rate, bitrate, channels }: MpegHeader): [number, number, number] {
  if (layer === 1) return [32, 0, 0];
  if (isLsf) return [4, 7, 19];
  const kbpsPerChannel = bitrate / 1000 / channels;
  if (kbpsPerChannel <= 48) return rate === 32000 ? [2, 10, 0] : [2, 6, 0];
  return kbpsPerChannel <= 80 || rate === 48000 ? [11, 12, 4] : [11, 12, 7];
}

/** The checksum covers Layer III's side information, or the bit allocation and Layer II's scale factor selection. */
function protectedBits(frame: Uint8Array, header: MpegHeader): number {
  if (header.layer === 3) return header.sideInfoSize * 8;
  const [wide, medium, narrow] = allocationWidths(header);
  const bound = ((header.word >> 6) & 3) === JOINT_STEREO ? 4 * (1 + ((header.word >> 4) & 3)) : 32;
  const bits = new BitReader(frame.subarray(header.bodyStart));
  let selectionBits = 0;
  for (let subband = 0; subband < wide + medium + narrow; subband++) {
    const width = subband < wide ? 4 : subband < wide + medium ? 3 : 2;
    const fields = subband < bound ? header.channels : 1;
    for (let field = 0; field < fields; field++) {
      if (bits.read(width) !== 0 && header.layer === 2) selectionBits += (2 * header.channels) / fields;
    }
  }
  return bits.position + selectionBits;
}

/** Whether a frame that has a checksum matches it. */
export function hasValidChecksum(frame: Uint8Array, header: MpegHeader): boolean {
  const bits = protectedBits(frame, header);
  const end = header.bodyStart + (bits >> 3);
  let crc = crc16(frame, header.bodyStart, end, crc16(frame, 2, 4, 0xffff));
  for (let bit = 0; bit < bits % 8; bit++) {
    crc = ((crc << 1) & 0xffff) ^ (((crc >> 15) ^ (frame[end] >> (7 - bit))) & 1 ? CRC16_POLYNOMIAL : 0);
  }
  return crc === u16be(frame, 4);
}
