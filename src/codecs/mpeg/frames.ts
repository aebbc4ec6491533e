import { u16be, u32be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { type MpegHeader, parseMpegHeader } from '../../formats/mpeg/header.js';

/** Below this rate a Layer III frame has one granule instead of two. */
export const LEAST_MPEG1_RATE = 32000;
const HEADER_AND_CRC_SIZE = 6;

/** The bytes that a Layer III frame adds to the bit reservoir. */
export const mainDataSize = ({ size, bodyStart, sideInfoSize }: MpegHeader): number => size - bodyStart - sideInfoSize;

/** How far before its own bytes a Layer III frame's main data begins. */
export const mainDataBegin = (frame: Uint8Array, { bodyStart, isLsf }: MpegHeader): number =>
  u16be(frame, bodyStart) >> (isLsf ? 8 : 7);

/** The samples of the most frames that a full bit reservoir can span, and of three more. */
export function mpegPreroll({ name, rate, channels, blockBytes }: CodecConfig): number {
  if (name !== 'mp3') return 3 * 1152;
  const isLsf = rate < LEAST_MPEG1_RATE;
  const [samples, reservoirBytes, leastBitrate] = isLsf ? [576, 255, 8000] : [1152, 511, 32000];
  const leastSize = blockBytes || Math.floor((samples * leastBitrate) / (8 * rate));
  const leastMainData = Math.max(1, leastSize - HEADER_AND_CRC_SIZE - (isLsf ? [9, 17] : [17, 32])[channels - 1]);
  return (Math.ceil(reservoirBytes / leastMainData) + 3) * samples;
}

/** The last `count` packets, after those in which their main data begins. */
export function lastFrames(packets: Packet[], count: number, { blockBytes }: CodecConfig): Packet[] {
  let first = Math.max(0, packets.length - count);
  const headerOf = (index: number): MpegHeader | undefined =>
    parseMpegHeader(u32be(packets[index].data, 0), blockBytes);
  const oldest = headerOf(first);
  let needed = oldest?.layer === 3 ? mainDataBegin(packets[first].data, oldest) : 0;
  for (let header; needed > 0 && first > 0 && (header = headerOf(--first));) needed -= mainDataSize(header);
  return packets.slice(first);
}

/** The header of a packet, which must be a whole frame in the format of its track. */
export function checkedHeader(data: Uint8Array, { rate, channels, blockBytes }: CodecConfig): MpegHeader {
  const header = parseMpegHeader(u32be(data, 0), blockBytes);
  if (!header?.size || header.size > data.length || header.rate !== rate || header.channels !== channels) {
    throw corrupt('An MPEG frame is damaged, or is not in the format of its track');
  }
  return header;
}
