// One mono AAC track, for tests to wrap in many ways.
import { fixture } from './fixtures.js';
import { aacEntry, aacPackets, segment, u16 } from './mp4.js';

export const FRAME = 1024;
export const mono = { rate: 16000, channels: 1 };
export const packets = aacPackets(fixture('aac/mono.aac'));
export const track = { rate: 16000, entries: [aacEntry(mono, u16(0x1408))], packets };

/** A fragment of five packets. */
export const part = (number, options) =>
  segment({
    sequence: number + 1,
    time: number * 5 * FRAME,
    packets: packets.slice(number * 5, number * 5 + 5),
    ...options,
  });
