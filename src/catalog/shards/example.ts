// tf.train.Example in the wire format of Protocol Buffers. An Example's field 1 holds the features, each of which is a
// name (1) and a value (2). The value has a list of bytes (1), of floats (2) or of 64-bit integers (3).
import { NO_BYTES, utf8 } from '../../common/bytes.js';
import { type AudioError, corrupt } from '../../common/errors.js';
import type { Fields } from '../entry.js';
import { narrowed, textOrBytes } from './record.js';

const [VARINT, FIXED_64, SIZED, FIXED_32] = [0, 1, 2, 5];
const [BYTES, FLOATS, INTEGERS] = [1, 2, 3];

const malformed = (): AudioError => corrupt('it is not a tf.Example');

/** Where the varint at `at` ends. */
function varintEnd(bytes: Uint8Array, at: number): number {
  for (let i = at; i < bytes.length && i < at + 10; i++) if (bytes[i] < 128) return i + 1;
  throw malformed();
}

function varintOf(bytes: Uint8Array, start: number, end: number): number | bigint {
  const digits = bytes.subarray(start, end);
  if (digits.length < 8) return digits.reduceRight((sum, byte) => sum * 128 + (byte & 127), 0);
  const value = digits.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 127), 0n);
  return narrowed(BigInt.asIntN(64, value));
}

/** The content of each field of a message that has this number. Lone numbers look the same as packed ones. */
function fieldsOf(message: Uint8Array, wanted: number): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let at = 0; at < message.length;) {
    let start = varintEnd(message, at);
    const tag = Number(varintOf(message, at, start));
    const type = tag & 7;
    if (type === VARINT) at = varintEnd(message, start);
    else if (type === FIXED_32 || type === FIXED_64) at = start + (type === FIXED_32 ? 4 : 8);
    else if (type === SIZED) {
      const content = varintEnd(message, start);
      [start, at] = [content, content + Number(varintOf(message, start, content))];
    } else throw malformed();
    if (at < start || at > message.length) throw malformed();
    if (tag >>> 3 === wanted) found.push(message.subarray(start, at));
  }
  return found;
}

function floatsOf(bytes: Uint8Array): number[] {
  if (bytes.length % 4 !== 0) throw malformed();
  return Array.from(new Float32Array(bytes.slice().buffer));
}

function integersOf(bytes: Uint8Array): (number | bigint)[] {
  const values: (number | bigint)[] = [];
  for (let at = 0; at < bytes.length;) values.push(varintOf(bytes, at, (at = varintEnd(bytes, at))));
  return values;
}

function valueOf(feature: Uint8Array): unknown {
  const itemsOf = (kind: number): Uint8Array[] => fieldsOf(feature, kind).flatMap((list) => fieldsOf(list, 1));
  const values = [
    ...itemsOf(BYTES).map(textOrBytes),
    ...itemsOf(FLOATS).flatMap(floatsOf),
    ...itemsOf(INTEGERS).flatMap(integersOf),
  ];
  return values.length === 1 ? values[0] : values;
}

/** The features of an Example. A list of one value is that value. */
export function parseExample(example: Uint8Array): Fields {
  const features = fieldsOf(example, 1).flatMap((all) => fieldsOf(all, 1));
  const last = (feature: Uint8Array, field: number): Uint8Array => fieldsOf(feature, field).at(-1) ?? NO_BYTES;
  return Object.fromEntries(features.map((feature) => [utf8(last(feature, 1)), valueOf(last(feature, 2))]));
}
