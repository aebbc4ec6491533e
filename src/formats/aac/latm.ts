// AAC in the Low-overhead Audio Transport Multiplex, framed by LOAS (ISO/IEC 14496-3, 1.7.2 and 1.7.3).
import { BitReader } from '../../common/bit-reader.js';
import { equalBytes, NO_BYTES, u16be } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import type { FrameHeader, SyncFraming } from '../frames/framing.js';
import { aacBitstream } from './bitstream.js';
import { parseAacConfig } from './config.js';

const LOAS_SYNC_BYTE = 0x56;
const LOAS_HEADER_SIZE = 3;
/** An `AudioSpecificConfig` with the largest program config element and comment. */
const MAX_CONFIG_BYTES = 320;

/** A `StreamMuxConfig`. */
interface MuxConfig {
  audioSpecificConfig: Uint8Array;
  /** How many raw data blocks a frame holds. */
  blocks: number;
  /** Whether it has one program of one layer, in blocks that state their sizes. Broadcasts use nothing else. */
  isPlain: boolean;
}

/** Nothing in a frame is aligned, so this copies the next `count` bits to the start of new bytes. */
function alignedBits(frame: Uint8Array, position: number, count: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(count / 8));
  for (let i = 0, at = position >> 3; i < bytes.length; i++) bytes[i] = u16be(frame, at + i) >> (8 - (position & 7));
  if (count & 7) bytes[bytes.length - 1] &= 0xff00 >> (count & 7);
  return bytes;
}

/** Reads the start of a frame: its configuration, `'same'` if it repeats none, or undefined if that is damaged. */
function readMuxConfig(frame: Uint8Array, bits: BitReader): MuxConfig | 'same' | undefined {
  if (bits.read(1)) return 'same';
  const readValue = (): number => bits.read(8 * (bits.read(2) + 1));
  const version = bits.read(1);
  if (version === 1 && bits.read(1)) return undefined;
  // Buffer fullness.
  if (version === 1) readValue();
  const [sharesFraming, moreBlocks, moreProgramsAndLayers] = [bits.read(1), bits.read(6), bits.read(7)];
  const stated = version === 1 ? readValue() : undefined;
  let config;
  try {
    config = parseAacConfig(alignedBits(frame, bits.position, Math.min(stated ?? Infinity, 8 * MAX_CONFIG_BYTES)));
  } catch (error) {
    if (error instanceof AudioError) return undefined;
    throw error;
  }
  const length = stated ?? config.bitLength;
  if (length > 8 * frame.length) return undefined;
  const audioSpecificConfig = alignedBits(frame, bits.position, length);
  bits.position += length;
  const isPlain = sharesFraming === 1 && moreProgramsAndLayers === 0 && bits.read(3) === 0;
  // Buffer fullness, the length of any other data, and a checksum.
  bits.position += 8;
  if (bits.read(1)) {
    if (version === 1) readValue();
    else while (bits.read(9) >> 8);
  }
  if (bits.read(1)) bits.position += 8;
  return { audioSpecificConfig, blocks: moreBlocks + 1, isPlain: isPlain || config.unsupported !== undefined };
}

const bodyOf = (frame: Uint8Array): BitReader => new BitReader(frame, 8 * LOAS_HEADER_SIZE);

function unpack(frame: Uint8Array, blocks: number): Uint8Array[] | string {
  const bits = bodyOf(frame);
  const packets: Uint8Array[] = [];
  for (let isSound = readMuxConfig(frame, bits) !== undefined; isSound && packets.length < blocks;) {
    let size = 0;
    for (let byte = 255; byte === 255;) size += byte = bits.read(8);
    const { position } = bits;
    bits.position += 8 * size;
    isSound = size > 0 && !bits.overrun;
    if (isSound) packets.push(alignedBits(frame, position, 8 * size));
  }
  return packets.length === blocks ? packets : 'A LATM frame is damaged';
}

export const loasFraming: SyncFraming<FrameHeader> = {
  label: 'LATM',
  syncByte: LOAS_SYNC_BYTE,
  headerSize: LOAS_HEADER_SIZE,
  parse(bytes, at) {
    if (at + LOAS_HEADER_SIZE > bytes.length || bytes[at] !== LOAS_SYNC_BYTE || bytes[at + 1] < 0xe0) return undefined;
    const length = u16be(bytes, at + 1) & 0x1fff;
    return length > 0 ? { size: LOAS_HEADER_SIZE + length } : undefined;
  },
  isSameStream: () => true,
  codingOf(frame, model, context) {
    const config = readMuxConfig(frame, bodyOf(frame));
    if (typeof config !== 'object') return undefined;
    const { audioSpecificConfig, blocks, isPlain } = config;
    const first = unpack(frame, blocks);
    const bitstream = aacBitstream(audioSpecificConfig, typeof first === 'string' ? undefined : first[0], context);
    if (!isPlain) bitstream.codec = { ...bitstream.codec, name: 'AAC in LATM with several layers or fixed frames' };
    const samples = blocks * (bitstream.blockSize(NO_BYTES) ?? 0);
    return {
      framing: loasFraming,
      model,
      bitstream,
      samplesOf: () => samples,
      startsOther(bytes, at, { size }) {
        const later = bytes.subarray(at, at + size);
        const other = readMuxConfig(later, bodyOf(later));
        if (typeof other !== 'object') return false;
        return other.blocks !== blocks || !equalBytes(other.audioSpecificConfig, audioSpecificConfig);
      },
      unpack: (later) => unpack(later, blocks),
    };
  },
};
