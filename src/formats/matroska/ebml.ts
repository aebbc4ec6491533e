import { crc32Ieee } from '#platform/formats/matroska/crc32';
import { NO_BYTES, u32le, utf8 } from '../../common/bytes.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import { Id } from './ids.js';

/** An ID of up to 4 bytes and a size of up to 8. */
export const MAX_HEADER_SIZE = 12;

/** An element's header. */
export interface Element {
  id: number;
  /** Where its body starts. */
  start: number;
  /** Where its body ends; Infinity if the writer did not know. */
  end: number;
}

/** The length of a variable-size integer, from its first byte: one more than the zeros it starts with. */
export const vintLength = (first: number): number => Math.clz32(first) - 23;

/** The value of a variable-size integer; Infinity if it is all ones. */
export function vintValue(bytes: Uint8Array, at: number, length: number): number {
  const mask = 0xff >> length;
  let value = bytes[at] & mask;
  let isAllOnes = value === mask;
  for (let i = at + 1; i < at + length; i++) {
    value = value * 256 + bytes[i];
    isAllOnes &&= bytes[i] === 0xff;
  }
  return isAllOnes ? Infinity : value;
}

/** The big-endian integer from `from` to `to`. */
export function unsigned(bytes: Uint8Array, from = 0, to = bytes.length): number {
  let value = 0;
  for (let i = from; i < to; i++) value = value * 256 + bytes[i];
  return value;
}

/** The same in two's complement. */
export function signed(bytes: Uint8Array): number {
  return bytes[0] & 0x80 ? -1 - unsigned(bytes.map((byte) => ~byte)) : unsigned(bytes);
}

/** The header at `at`, if a whole and valid one stands there. Its offsets count from `base` bytes before `bytes`. */
export function elementAt(bytes: Uint8Array, at: number, base = 0): Element | undefined {
  if (at >= bytes.length) return undefined;
  const sizeAt = at + vintLength(bytes[at]);
  if (sizeAt > at + 4 || sizeAt >= bytes.length) return undefined;
  const start = sizeAt + vintLength(bytes[sizeAt]);
  if (start > sizeAt + 8 || start > bytes.length) return undefined;
  const size = vintValue(bytes, sizeAt, start - sizeAt);
  return { id: unsigned(bytes, at, sizeAt), start: base + start, end: base + start + size };
}

/** The CRC-32 element that a master element's body starts with, if it has one. */
export function checksumIn(body: Uint8Array): Element | undefined {
  const first = elementAt(body, 0);
  return first?.id === Id.CRC32 && first.end === first.start + 4 ? first : undefined;
}

/** Whether a master element's body has a checksum that does not hold. */
export function failsChecksum(body: Uint8Array): boolean {
  const checksum = checksumIn(body);
  return checksum !== undefined && crc32Ieee(body.subarray(checksum.end)) !== u32le(body, checksum.start);
}

/** A master element that is in memory. Where its body is damaged, the children before the damage count. */
export class Master {
  constructor(
    readonly body: Uint8Array,
    private readonly limits: Readonly<Limits>,
    private readonly depth: number,
  ) {
    checkLimit(limits, 'depth', depth, 'The nesting of Matroska elements');
  }

  /** The bodies of the children with this ID. */
  *bodies(id: number): Generator<Uint8Array, undefined> {
    const { body } = this;
    for (let child = elementAt(body, 0); child && child.end <= body.length; child = elementAt(body, child.end)) {
      if (child.id === id) yield body.subarray(child.start, child.end);
    }
  }

  *children(id: number): Generator<Master, undefined> {
    for (const body of this.bodies(id)) yield new Master(body, this.limits, this.depth + 1);
  }

  /** The first child with this ID. One that is absent has no children, so all its values are defaults. */
  child(id: number): Master {
    return this.children(id).next().value ?? new Master(NO_BYTES, this.limits, this.depth);
  }

  bytes(id: number): Uint8Array {
    return this.bodies(id).next().value ?? NO_BYTES;
  }

  integer(id: number): number | undefined {
    const bytes = this.bytes(id);
    return bytes.length > 0 && bytes.length <= 8 ? unsigned(bytes) : undefined;
  }

  float(id: number): number | undefined {
    const { buffer, byteOffset, length } = this.bytes(id);
    const view = new DataView(buffer, byteOffset, length);
    return length === 4 ? view.getFloat32(0) : length === 8 ? view.getFloat64(0) : undefined;
  }

  /** Empty if absent or longer than `maxBytes`. */
  text(id: number, maxBytes = 256): string {
    const bytes = this.bytes(id);
    return bytes.length > maxBytes ? '' : utf8(bytes).split('\0')[0];
  }
}
