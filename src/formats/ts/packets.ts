// The packets of an MPEG transport stream (ISO/IEC 13818-1, 2.4.3.2).
import { u16be, u32be } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';

export const TS_SYNC_BYTE = 0x47;
export const TS_PACKET_SIZE = 188;
/** Blu-ray and AVCHD put four bytes of time before each packet. */
const TIMED_STRIDE = 192;
/** DVB receivers may keep 16 bytes of error correction after each. */
export const MAX_STRIDE = 204;
const STRIDES = [TS_PACKET_SIZE, TIMED_STRIDE, MAX_STRIDE];
const PACKETS_TO_SYNC = 5;
/** Two tables and some audio. */
const FEWEST_PACKETS = 3;
const HAS_ADAPTATION = 0x20;
const HAS_PAYLOAD = 0x10;

/** Whether a packet's header stands at `at`. */
export function isPacketAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === TS_SYNC_BYTE && (bytes[at + 3] & (HAS_ADAPTATION | HAS_PAYLOAD)) !== 0;
}

/** The identifier of the stream that the packet at `at` belongs to; -1 if the receiver has marked it as damaged. */
export const pidAt = (bytes: Uint8Array, at: number): number =>
  bytes[at + 1] & 0x80 ? -1 : u16be(bytes, at + 1) & 0x1fff;

/** Whether a table section or a PES packet starts in it. */
export const startsUnit = (packet: Uint8Array): boolean => (packet[1] & 0x40) !== 0;
export const isScrambled = (packet: Uint8Array): boolean => packet[3] >= 0x40;
export const continuityOf = (packet: Uint8Array): number => packet[3] & 15;

/** Whether the packet at `at` announces that counters and timestamps start afresh. */
export function isDiscontinuityAt(bytes: Uint8Array, at: number): boolean {
  return (bytes[at + 3] & HAS_ADAPTATION) !== 0 && bytes[at + 4] > 0 && bytes[at + 5] >= 0x80;
}

/** Undefined if it has none, and then it is not counted either. */
export function payloadOf(packet: Uint8Array): Uint8Array | undefined {
  if (!(packet[3] & HAS_PAYLOAD)) return undefined;
  return packet.subarray(packet[3] & HAS_ADAPTATION ? 5 + packet[4] : 4);
}

/** Where the packets of a transport stream stand. */
export interface PacketGrid {
  /** The first sync byte. */
  start: number;
  /** The step from each to the next. */
  stride: number;
}

function repeatsAt(bytes: Uint8Array, at: number, stride: number): boolean {
  let [count, varies] = [0, false];
  for (let next = at; count < PACKETS_TO_SYNC && next + 4 <= bytes.length; next += stride, count++) {
    if (!isPacketAt(bytes, next)) return false;
    // A steady tone in PCM repeats too, but has no counters.
    varies ||= u32be(bytes, next) !== u32be(bytes, at);
  }
  return varies && count >= FEWEST_PACKETS;
}

/** The packets that start in the `span` bytes from `offset`, if there are any. */
export function* findGrid(input: Input, offset: number, span: number): Parser<PacketGrid | undefined> {
  const bytes = yield* input.read(offset, span + (PACKETS_TO_SYNC - 1) * MAX_STRIDE + 8);
  for (let at = 0; at < span; at++) {
    if (!isPacketAt(bytes, at)) continue;
    const stride = STRIDES.find((step) => repeatsAt(bytes, at, step));
    if (!stride) continue;
    // The upper bytes of a packet's time change slowly, and can pass for the sync byte.
    const skip = stride === TIMED_STRIDE ? ([4, 3].find((step) => repeatsAt(bytes, at + step, stride)) ?? 0) : 0;
    return { start: offset + at + skip, stride };
  }
  return undefined;
}
