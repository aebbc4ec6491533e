// Writes Matroska by hand, for what ffmpeg's muxer never writes. IDs are those of RFC 9559.
import { crc32 } from 'node:zlib';

const hex = (digits) => Buffer.from(digits.padStart(digits.length + (digits.length % 2), '0'), 'hex');
const vint = (value, length) => hex((2n ** BigInt(7 * length) + BigInt(value)).toString(16).padStart(2 * length, '0'));

function bytesOf(value) {
  if (Array.isArray(value)) return Buffer.concat(value.map(bytesOf));
  return typeof value === 'number'
    ? hex(BigInt.asUintN(64, BigInt(value)).toString(16).padStart(16, '0'))
    : Buffer.from(value);
}

/** An element from integers, text, bytes, other elements and arrays of those. */
export function element(id, ...parts) {
  const body = bytesOf(parts);
  return bytesOf([hex(id.toString(16)), vint(body.length, body.length < 127 ? 1 : 4), body]);
}

/** The same with its size left unknown, as a live recorder writes it. */
export const unsized = (id, ...parts) => bytesOf([hex(id.toString(16)), hex('01ffffffffffffff'), parts]);

/** The same with a CRC-32 element in front of its children. */
export function checked(id, ...parts) {
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(bytesOf(parts)));
  return element(id, element(0xbf, checksum), parts);
}

const LACINGS = {
  none: [0, () => []],
  xiph: [2, (sizes) => sizes.map((size) => Buffer.from([...Array(Math.floor(size / 255)).fill(255), size % 255]))],
  fixed: [4, () => []],
  ebml: [6, (sizes) => sizes.map((size, i) => vint(i === 0 ? size : size - sizes[i - 1] + 8191, 2))],
};

/** A SimpleBlock, or a BlockGroup if there are `group` elements to put beside the Block. */
export function block(time, frames, { track = 1, lacing = 'none', group } = {}) {
  const [flags, sizesOf] = LACINGS[lacing];
  const laces = flags ? [Buffer.of(frames.length - 1), sizesOf(frames.slice(0, -1).map(({ length }) => length))] : [];
  const body = [
    vint(track, track < 127 ? 1 : 2),
    Buffer.of(time >> 8, time, flags | (group ? 0 : 0x80)),
    laces,
    frames,
  ];
  return group ? element(0xa0, element(0xa1, body), group) : element(0xa3, body);
}

/** A Cluster. `wrap` is `element`, `unsized` or `checked`. */
export const cluster = (time, blocks, wrap = element) => wrap(0x1f43b675, element(0xe7, time), blocks);

/** An audio TrackEntry; by default for 16-bit PCM at 8 kHz. */
export function audioTrack({ number = 1, codecId = 'A_PCM/INT/LIT', rate = 8000, channels = 1 } = {}, ...more) {
  const frequency = Buffer.alloc(4);
  frequency.writeFloatBE(rate);
  const audio = element(0xe1, element(0xb5, frequency), element(0x9f, channels), element(0x6264, 16));
  return element(
    0xae,
    element(0xd7, number),
    element(0x73c5, number),
    element(0x83, 2),
    element(0x86, codecId),
    audio,
    more,
  );
}

/** ContentEncodings with one ContentEncoding. */
export const contentEncoding = (...parts) => element(0x6d80, element(0x6240, parts));

/** A whole file. */
export function matroskaFile(tracks, clusters, wrap = element) {
  const info = element(0x1549a966, element(0x2ad7b1, 1e6));
  return bytesOf([
    element(0x1a45dfa3, element(0x4282, 'matroska')),
    wrap(0x18538067, info, element(0x1654ae6b, tracks), clusters),
  ]);
}
