import { BitReader } from '../../common/bit-reader.js';

const ID_DSE = 4;
const ID_FIL = 6;

/** The kind of a raw data block's first element that is neither data nor filling (ISO/IEC 14496-3, 4.4.2.1). */
export function leadingElement(block: Uint8Array): number {
  const first = block[0] >> 5;
  if (first !== ID_DSE && first !== ID_FIL) return first;
  for (const bits = new BitReader(block); ;) {
    const id = bits.read(3);
    let bytes;
    if (id === ID_FIL) {
      if ((bytes = bits.read(4)) === 15) bytes += bits.read(8) - 1;
    } else if (id === ID_DSE) {
      const isAligned = bits.read(5) & 1;
      if ((bytes = bits.read(8)) === 255) bytes += bits.read(8);
      if (isAligned) bits.position = (bits.position + 7) & ~7;
    } else {
      return id;
    }
    bits.position += 8 * bytes;
  }
}
