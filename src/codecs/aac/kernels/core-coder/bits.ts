// The packet is kept back to front, so that a little-endian load gives its bits in order.
import { reverseBytes } from '../../../../dsp/kernels/shared/simd';

export const MAX_PACKET_BYTES = 65536;
/** More than a damaged channel pair can read past the end before that is noticed. */
const SLACK_BYTES = 32768;
/** Where the caller puts a packet. */
export const PACKET = memory.data(MAX_PACKET_BYTES + 16, 16);
const REVERSED = memory.data(MAX_PACKET_BYTES + SLACK_BYTES, 16);
const FIRST_WORD = REVERSED + MAX_PACKET_BYTES + SLACK_BYTES - 8;

/** The bits that index the first level of a Huffman look-up table. huffman.ts describes its entries. */
export const LOOKUP_BITS = 9;
const LINK = 128;

/** The next bit to read. */
export let position = 0;
let end = 0;

export function loadPacket(bytes: i32): void {
  end = bytes << 3;
  inline.always(reverseBytes(PACKET, bytes, FIRST_WORD + 8));
}

export function seek(bit: i32): void {
  position = bit;
}

/** Whether more was read than the packet holds. Such bits are left over from other packets, and must not count. */
export function overrun(): bool {
  return position > end;
}

/** At least 57 bits from `bit` on, at the top of a word. */
export function peek(bit: i32): u64 {
  return load<u64>(FIRST_WORD - (bit >>> 3)) << u64(bit & 7);
}

/** A field of 1 to 31 bits. */
export function read(count: i32): i32 {
  const value = <i32>(inline.always(peek(position)) >> (64 - u64(count)));
  position += count;
  return value;
}

/** The entry of the codeword at the top of `bits`. */
export function lookUp(table: usize, bits: u64): u32 {
  const entry = load<u32>(table + (usize(bits >> (64 - LOOKUP_BITS)) << 2));
  if (!(entry & LINK)) return entry;
  return load<u32>(table + (entry >> 8) + (usize((bits << LOOKUP_BITS) >> u64(entry)) << 2));
}

/** A codeword whose entry holds a signed number. */
export function readNumber(table: usize): i32 {
  const entry = <i32>inline.always(lookUp(table, inline.always(peek(position))));
  position += entry & 63;
  return entry >> 8;
}
