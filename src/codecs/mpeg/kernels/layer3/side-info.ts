// The header and the side information of a frame (2.4.1.3 and 2.4.1.7, and ISO/IEC 13818-3, 2.4.1.7).
import { bandAt, bandsOf, Shape } from './bands';
import { copyReversed, read, seek } from './bits';
import { LINES } from './state';

/** `block_type`. */
export enum BlockType {
  Normal,
  Start,
  Short,
  Stop,
}

/** The side information of one channel in one granule. */
@unmanaged
export class Granule {
  /** `part2_3_length`: the bits of its scalefactors and Huffman data. */
  bits: i32;
  globalGain: i32;
  scalefacCompress: i32;
  /** `scfsi`: a bit for each partition of scalefactors that is kept from the first granule, the first partition's highest. */
  keptPartitions: i32;
  blockType: BlockType;
  /** `mixed_block_flag`: the lowest subbands have a normal block, whatever the rest have. */
  isMixed: bool;
  hasPreemphasis: bool;
  scalefacScale: i32;
  /** Three bits for each short window, the first window's highest. */
  subblockGains: i32;
  shape: Shape;
  bands: usize;
  /** Five bits for each region of pairs, the first region's highest. */
  pairTables: i32;
  region1Start: i32;
  region2Start: i32;
  /** Where the pairs end and the quadruples start: twice `big_values`. */
  pairsEnd: i32;
  quadTable: i32;
}

@unmanaged
class Frame {
  /** MPEG-2 or 2.5, which have one granule a frame. */
  isLsf: bool;
  hasMidSide: bool;
  hasIntensity: bool;
  /** The row of the tables of bands. */
  rateIndex: i32;
  channels: i32;
  granules: i32;
  mainDataBegin: i32;
  /** The bits of all its granules. */
  mainDataBits: i32;
}

const GRANULE_BYTES = offsetof<Granule>();
const GRANULES = memory.data(4 * GRANULE_BYTES, 4);
const SIDE_INFO_BYTES = 32;
const REVERSED_SIDE_INFO = memory.data(8 + SIDE_INFO_BYTES, 8);

/** The frame that is being decoded. */
export const frame = changetype<Frame>(memory.data(offsetof<Frame>(), 4));

export function granuleAt(index: i32, channel: i32): Granule {
  return changetype<Granule>(GRANULES + (index * 2 + channel) * GRANULE_BYTES);
}

export function readHeader(word: i32): void {
  const version = (word >> 19) & 3;
  const mode = (word >> 6) & 3;
  frame.isLsf = version != 3;
  frame.granules = version == 3 ? 2 : 1;
  frame.rateIndex = ((word >> 10) & 3) + (version == 3 ? 0 : version == 2 ? 3 : 6);
  frame.channels = mode == 3 ? 1 : 2;
  frame.hasMidSide = mode == 1 && (word & 0x20) != 0;
  frame.hasIntensity = mode == 1 && (word & 0x10) != 0;
}

/** Returns whether a granule can have these values. */
function readGranule(granule: Granule): bool {
  granule.bits = read(12);
  granule.pairsEnd = read(9) * 2;
  granule.globalGain = read(8);
  granule.scalefacCompress = read(frame.isLsf ? 9 : 4);
  const switchesWindow = read(1) != 0;
  const longBands = bandsOf(frame.rateIndex, Shape.Long);
  if (switchesWindow) {
    granule.blockType = read(2);
    granule.isMixed = read(1) != 0;
    granule.pairTables = read(10) << 5;
    granule.subblockGains = read(9);
    const isShort = granule.blockType == BlockType.Short;
    granule.shape = !isShort ? Shape.Long : granule.isMixed ? Shape.Mixed : Shape.Short;
    // There are two regions, and the first has eight long bands or three short ones.
    granule.region1Start = (isShort ? bandAt(bandsOf(frame.rateIndex, Shape.Short), 9) : bandAt(longBands, 8)).start;
    granule.region2Start = LINES;
  } else {
    granule.blockType = BlockType.Normal;
    granule.isMixed = false;
    granule.shape = Shape.Long;
    granule.pairTables = read(15);
    const region0Bands = read(4) + 1;
    granule.region1Start = bandAt(longBands, region0Bands).start;
    granule.region2Start = bandAt(longBands, min(region0Bands + read(3) + 1, 22)).start;
  }
  granule.bands = bandsOf(frame.rateIndex, granule.shape);
  granule.hasPreemphasis = !frame.isLsf && read(1) != 0;
  granule.scalefacScale = read(1);
  granule.quadTable = read(1);
  // Encoders leave anything in the other fields of a granule that has no bits.
  if (granule.bits == 0) return true;
  return granule.pairsEnd <= LINES && !(switchesWindow && granule.blockType == BlockType.Normal);
}

/** Reads the side information that follows the header last read, and returns whether its values are possible. */
export function readSideInfo(input: usize): bool {
  const isMono = frame.channels == 1;
  seek(copyReversed(input, SIDE_INFO_BYTES, REVERSED_SIDE_INFO + 8 + SIDE_INFO_BYTES));
  frame.mainDataBegin = read(frame.isLsf ? 8 : 9);
  const privateBits = frame.isLsf ? frame.channels : isMono ? 5 : 3;
  read(privateBits);
  if (!frame.isLsf)
    for (let channel = 0; channel < frame.channels; channel++) granuleAt(1, channel).keptPartitions = read(4);

  let isPossible = true;
  frame.mainDataBits = 0;
  for (let index = 0; index < frame.granules; index++) {
    for (let channel = 0; channel < frame.channels; channel++) {
      const granule = granuleAt(index, channel);
      if (!readGranule(granule)) isPossible = false;
      frame.mainDataBits += granule.bits;
    }
  }
  return isPossible;
}
