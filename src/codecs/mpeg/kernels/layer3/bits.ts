// The bitstream is big-endian and WebAssembly has no byte swap, so bytes are stored in reverse. A little-endian load then
// gives them in order. A position is the address of a bit, and falls as reading goes on.
import { reverseBytes } from '../../../../dsp/kernels/shared/simd';

/** Copies bytes in reverse to just below `end`, and gives the position of their first bit. It may copy 15 more. */
export function copyReversed(input: usize, length: usize, end: usize): i32 {
  inline.always(reverseBytes(input, length, end));
  return <i32>end * 8 - 1;
}

/** The bits from a position on, left-justified. At least 57 of them are valid. */
export function peek(position: i32): u64 {
  return load<u64>((position >>> 3) - 7) << u64(~position & 7);
}

/** The field of `width` bits at a position. A width of 0 gives 0. */
export function fieldAt(position: i32, width: i32): i32 {
  return <i32>((inline.always(peek(position)) >> 1) >> u64(63 - width));
}

let cursor = 0;

/** Sets where `read` goes on. */
export function seek(position: i32): void {
  cursor = position;
}

export function tell(): i32 {
  return cursor;
}

export function read(width: i32): i32 {
  const field = inline.always(fieldAt(cursor, width));
  cursor -= width;
  return field;
}
