import { u32be, u64be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import type { Description } from './description.js';

const HEADER_SIZE = 24;

/** The `pakt` chunk. */
export interface PacketTable {
  /** The length without priming and padding; Infinity if the writer left it out. */
  samples: number;
  /** Samples of encoder delay. */
  priming: number;
  /** Each packet's bytes; empty if they are all of one size. */
  sizes: Uint32Array;
}

export function parsePacketTable(pakt: Uint8Array, description: Description, limits: Readonly<Limits>): PacketTable {
  const count = description.packetBytes === 0 ? u64be(pakt, 0) : 0;
  if (HEADER_SIZE + count > pakt.length) throw corrupt('The CAF packet table is shorter than it says');
  checkLimit(limits, 'indexEntries', count, 'The number of packets');
  let at = HEADER_SIZE;
  /** Seven bits a byte, with the top bit set on all bytes but the last. */
  const next = (): number => {
    let value = 0;
    do value = value * 128 + (pakt[at] & 0x7f);
    while (pakt[at++] & 0x80);
    if (at > pakt.length || value >= 2 ** 32) throw corrupt('The CAF packet table is damaged');
    return value;
  };
  const sizes = new Uint32Array(count).map(() => {
    const size = next();
    // The packet's samples, which the packet itself says too.
    if (description.packetSamples === 0) next();
    return size;
  });
  return { samples: u64be(pakt, 8) || Infinity, priming: u32be(pakt, 16), sizes };
}
