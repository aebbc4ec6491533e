// Builds the transport streams and LATM frames that no packaged tool writes, around frames that one did write.
import { bitString, bytesOf, fromBits, u8, u16, u32 } from './mp4.js';

export const PACKET_SIZE = 188;
const MAP_PID = 0x20;

function crc(bytes) {
  let value = -1;
  for (const byte of bytes) {
    value ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? 0x04c11db7 : 0);
  }
  return value;
}

function section(table, id, ...content) {
  const body = bytesOf(u16(id), u8(0xc1, 0, 0), content);
  const bytes = bytesOf(u8(table), u16(0xb000 | (body.length + 4)), body);
  return bytesOf(u8(0), bytes, u32(crc(bytes)));
}

export const descriptor = (tag, content = '') => bytesOf(u8(tag, bytesOf(content).length), content);

/** Writes packets, and keeps their counters. */
export class Muxer {
  packets = [];
  counters = new Map();

  /** `first` limits the payload of the first packet. */
  unit(pid, bytes, { first = 184, isDiscontinuity = false } = {}) {
    for (let at = 0; at < bytes.length;) {
      const isStart = at === 0;
      const payload = bytes.subarray(at, (at += isStart ? Math.min(first, isDiscontinuity ? 182 : 184) : 184));
      const adaptation = Buffer.alloc(184 - payload.length, 0xff);
      adaptation.set([adaptation.length - 1, isStart && isDiscontinuity ? 0x80 : 0].slice(0, adaptation.length));
      const counter = this.counters.get(pid) ?? 0;
      this.counters.set(pid, (counter + 1) & 15);
      const header = [u8(0x47), u16((isStart ? 0x4000 : 0) | pid), u8((adaptation.length ? 0x30 : 0x10) | counter)];
      this.packets.push(bytesOf(header, adaptation, payload));
    }
    return this;
  }

  /** One program of `streams`, each `[type, pid, ...descriptors]`. `absent` programs are listed and never described. */
  tables(streams, { number = 1, absent = [] } = {}) {
    this.unit(
      0,
      section(
        0,
        1,
        [number, ...absent].map((program) => u16(program, 0xe000 | (MAP_PID + program))),
      ),
    );
    const entries = streams.map(([type, pid, ...rest]) => [
      u8(type),
      u16(0xe000 | pid, 0xf000 | bytesOf(rest).length),
      rest,
    ]);
    return this.unit(MAP_PID + number, section(2, number, u16(0xe000 | streams[0][1], 0xf000), entries));
  }

  /** A PES packet. `time` is in 90 kHz ticks, and may be undefined. */
  pes(pid, time, content, options = {}) {
    const ticks = Math.round(time) % 2 ** 33;
    const fields = () =>
      bitString(
        [2, 4],
        [Math.floor(ticks / 2 ** 30), 3],
        [1, 1],
        [Math.floor(ticks / 2 ** 15), 15],
        [1, 1],
        [ticks, 15],
        [1, 1],
      );
    const body = bytesOf(time === undefined ? u8(0x80, 0, 0) : [u8(0x80, 0x80, 5), fromBits(fields())], content);
    return this.unit(pid, bytesOf(u32(0x1c0), u16(options.isUnsized ? 0 : body.length), body), options);
  }

  get bytes() {
    return bytesOf(this.packets);
  }
}

const bitsOf = (bytes) => bitString(...Array.from(bytes, (byte) => [byte, 8]));

/** A LOAS frame of raw data blocks. Without `config`, a string of bits, it refers to an earlier one. */
export function loasFrame(blocks, config, version = 0) {
  const value = (number) => bitString([0, 2], [number, 8]);
  const opening = version ? `10${value(255)}` : '0';
  const streams = bitString([1, 1], [blocks.length - 1, 6], [0, 7]);
  const mux =
    config &&
    `0${opening}${streams}${version ? value(config.length) : ''}${config}${bitString([0, 3], [255, 8], [0, 2])}`;
  const lengthOf = ({ length }) => '1'.repeat(8 * Math.floor(length / 255)) + bitString([length % 255, 8]);
  const body = fromBits((mux ?? '1') + blocks.map((block) => lengthOf(block) + bitsOf(block)).join(''));
  return bytesOf(fromBits(bitString([0x2b7, 11], [body.length, 13])), body);
}
