// The syntax of a `raw_data_block` (ISO/IEC 14496-3, 4.4.2.1): elements, each after three bits that name its kind.
import { BitReader } from '../../../common/bit-reader.js';
import { corrupt } from '../../../common/errors.js';
import { scramble } from '../../../common/integers.js';
import { ID_CCE, ID_CPE, ID_LFE, readProgramConfig, skipProgramComment } from '../../../formats/aac/layout.js';
import { constants, heap, kernel } from '../kernel.js';
import { type Coupling, readCoupling } from './coupling.js';
import type { Element, Elements } from './elements.js';

const ID_DSE = 4;
const ID_PCE = 5;
const ID_FIL = 6;
const ID_END = 7;
const EXT_SBR_DATA = 13;
const EXT_SBR_DATA_CRC = 14;
const SBR_CRC_BITS = 10;

/** Where an element's spectral band replication data lies, in bits. */
export interface SbrPayload {
  element: Element;
  start: number;
  end: number;
}

/** What a block holds. Its spectra are in the kernel. */
export interface RawBlock {
  /** In the order sent, coupling channels included. */
  elements: Element[];
  /** How many channels they have, without the coupling channels. */
  channels: number;
  couplings: Coupling[];
  sbr: SbrPayload[];
}

/** Hands a packet to the kernel, and gives a reader from byte `start` for the parts that are read here. */
export function beginPacket(format: number, packet: Uint8Array, start: number): BitReader {
  const { PACKET, MAX_PACKET_BYTES } = constants();
  const data = packet.length > MAX_PACKET_BYTES ? packet.subarray(0, MAX_PACKET_BYTES) : packet;
  heap().bytes.set(data, PACKET);
  kernel.exports.beginPacket(format, data.length);
  return new BitReader(data, 8 * start);
}

/** Reads a block, up to the next whole byte. `index`, its place in the track, decides its substituted noise. */
export function readBlock(bits: BitReader, places: Elements, index: number): RawBlock {
  const block: RawBlock = { elements: [], channels: 0, couplings: [], sbr: [] };
  for (let id; (id = bits.read(3)) !== ID_END && !bits.overrun;) {
    if (id === ID_FIL) readFill(bits, block);
    else if (id === ID_DSE) skipData(bits);
    else if (id === ID_PCE) {
      readProgramConfig(bits);
      skipProgramComment(bits);
    } else readAudio(bits, id, places, block, scramble(scramble(index) + block.elements.length));
  }
  if (bits.overrun) throw corrupt('An AAC frame is damaged: it runs past its end');
  bits.position = (bits.position + 7) & ~7;
  return block;
}

function readAudio(bits: BitReader, id: number, places: Elements, block: RawBlock, seed: number): void {
  const tag = bits.read(4);
  const element = places.find(id, tag, block.elements);
  if (element && id !== ID_CCE) block.channels += element.channels.length;
  if (!element || block.channels > places.channels.length) {
    throw corrupt('An AAC frame is damaged, or has channels that its track has not');
  }
  element.sentTag = tag;
  block.elements.push(element);
  const { channels } = element;
  if (id === ID_CCE) block.couplings.push(readCoupling(bits, element, seed));
  else if (id !== ID_CPE) bits.position = kernel.exports.readSingle(channels[0].block, bits.position, seed);
  else bits.position = kernel.exports.readPair(channels[0].block, channels[1].block, bits.position, seed);
  if (bits.position < 0) throw corrupt('An AAC frame is damaged');
}

/** Of what a fill element may hold, only SBR counts. Dynamic range control is for a player to apply. */
function readFill(bits: BitReader, { elements, sbr }: RawBlock): void {
  let bytes = bits.read(4);
  if (bytes === 15) bytes += bits.read(8) - 1;
  const end = bits.position + 8 * bytes;
  const type = bytes > 0 ? bits.read(4) : 0;
  const element = elements.at(-1);
  if ((type === EXT_SBR_DATA || type === EXT_SBR_DATA_CRC) && element && element.id !== ID_LFE) {
    sbr.push({ element, start: bits.position + (type === EXT_SBR_DATA_CRC ? SBR_CRC_BITS : 0), end });
  }
  bits.position = end;
}

function skipData(bits: BitReader): void {
  const isAligned = bits.read(5) & 1;
  let bytes = bits.read(8);
  if (bytes === 255) bytes += bits.read(8);
  bits.position = (isAligned ? (bits.position + 7) & ~7 : bits.position) + 8 * bytes;
}
