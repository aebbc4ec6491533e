// The program association and program map tables (ISO/IEC 13818-1, 2.4.4), with DVB's, ATSC's and Blu-ray's additions.
import { ascii, concatBytes, NO_BYTES, u16be } from '../../common/bytes.js';
import { crc32 } from '../crc.js';
import { payloadOf, startsUnit } from './packets.js';

const PAT_PID = 0;
const PAT_TABLE = 0;
const PMT_TABLE = 2;
const STUFFING = 0xff;
const CRC_SIZE = 4;
const PRIVATE_DATA = 0x06;
const REGISTRATION = 0x05;
const LANGUAGE = 0x0a;
const STREAM_IDENTIFIER = 0x52;
/** DVB's AAC descriptor, and those of MPEG audio and MPEG-4 audio. */
const FRAMED_DESCRIPTORS = [0x7c, 0x03, 0x1c];
const DVB_EXTENSION = 0x7f;

/** By stream type. The frames themselves say which of these they are, since muxers mix the types up. */
const FRAMED_TYPES: Partial<Record<number, string>> = {
  0x03: 'MPEG audio',
  0x04: 'MPEG audio',
  0x0f: 'AAC',
  0x11: 'AAC',
};
const OTHER_TYPES: Partial<Record<number, string>> = {
  0x1c: 'MPEG-4 audio with no framing',
  0x2d: 'MPEG-H',
  0x81: 'AC-3',
  0x87: 'E-AC-3',
  0x8a: 'DTS',
  0xc1: 'AC-3 with sample encryption (DRM)',
  0xc2: 'E-AC-3 with sample encryption (DRM)',
  0xcf: 'AAC with sample encryption (DRM)',
};
/** Elsewhere these types are video, subtitles and splice marks. */
const BLU_RAY_TYPES: Partial<Record<number, string>> = {
  0x80: 'Blu-ray PCM',
  0x82: 'DTS',
  0x83: 'TrueHD',
  0x84: 'E-AC-3',
  0x85: 'DTS-HD',
  0x86: 'DTS-HD',
  0xa1: 'E-AC-3',
  0xa2: 'DTS Express',
};
/** By descriptor tag, the tag of a DVB extension after it, or registered name. */
const DESCRIBED_CODECS: Partial<Record<number | string, string>> = {
  0x6a: 'AC-3',
  0x7a: 'E-AC-3',
  0x7b: 'DTS',
  0x7f0e: 'DTS-HD',
  0x7f15: 'AC-4',
  'AC-3': 'AC-3',
  EAC3: 'E-AC-3',
  'AC-4': 'AC-4',
  DTS1: 'DTS',
  DTS2: 'DTS',
  DTS3: 'DTS',
  BSSD: 'SMPTE 302M',
  Opus: 'Opus in a transport stream',
};

/** One of a program's audio streams. */
export interface AudioStream {
  pid: number;
  /** What the table says it is; undefined for private data that may or may not be audio. */
  label?: string;
  /** Whether it has a codec that we lack. */
  isForeign: boolean;
  language?: string;
}

/** What a program map table says. */
export interface Program {
  number: number;
  /** The stream that carries its clock. */
  clockPid: number;
  streams: AudioStream[];
}

/** Descriptors by tag; registrations by name, and DVB's extensions by both tags. */
function parseDescriptors(bytes: Uint8Array): Map<number | string, Uint8Array> {
  const descriptors = new Map<number | string, Uint8Array>();
  for (let at = 0; at + 2 <= bytes.length; at += 2 + bytes[at + 1]) {
    const [tag, body] = [bytes[at], bytes.subarray(at + 2, at + 2 + bytes[at + 1])];
    descriptors.set(
      tag === REGISTRATION ? ascii(body, 0, 4) : tag === DVB_EXTENSION ? (tag << 8) | body[0] : tag,
      body,
    );
  }
  return descriptors;
}

function parseProgram(section: Uint8Array): Program {
  /** The descriptors after the length at `at`. */
  const loopAt = (at: number): Uint8Array => section.subarray(at + 2, at + 2 + (u16be(section, at) & 0xfff));
  const isBluRay = parseDescriptors(loopAt(10)).has('HDMV');
  const streams: AudioStream[] = [];
  for (let at = 12 + loopAt(10).length; at + 5 <= section.length; at += 5 + loopAt(at + 3).length) {
    const type = section[at];
    const descriptors = parseDescriptors(loopAt(at + 3));
    const keys = [...descriptors.keys()];
    const described =
      type === PRIVATE_DATA || type >= 0x80 ? keys.map((key) => DESCRIBED_CODECS[key]).find(Boolean) : undefined;
    const foreign = OTHER_TYPES[type] ?? (isBluRay ? BLU_RAY_TYPES[type] : undefined) ?? described;
    const label = FRAMED_TYPES[type] ?? foreign;
    const mayBeAudio =
      type === PRIVATE_DATA &&
      (keys.every((key) => key === LANGUAGE || key === STREAM_IDENTIFIER) ||
        FRAMED_DESCRIPTORS.some((tag) => descriptors.has(tag)));
    if (!label && !mayBeAudio) continue;
    const code = ascii(descriptors.get(LANGUAGE) ?? NO_BYTES, 0, 3).toLowerCase();
    const language = /^[a-z]{3}$/.test(code) && code !== 'und' ? code : undefined;
    streams.push({ pid: u16be(section, at + 1) & 0x1fff, label, isForeign: foreign !== undefined, language });
  }
  return { number: u16be(section, 3), clockPid: u16be(section, 8) & 0x1fff, streams };
}

/** Follows the tables as their packets pass. Fork it with `shallowCopy`. */
export class Tables {
  /** The stream of each program's map, by the program's number, from the latest association table. */
  programPids: ReadonlyMap<number, number> = new Map();
  private mapPids: ReadonlySet<number> = new Set();
  /** The checksum of that table, which repeats many times a second. */
  private association = '';
  /** The section that is waiting for its next packet. Muxers send one table at a time. */
  private partial?: { pid: number; bytes: Uint8Array };

  /** Whether packets of this stream hold tables. */
  has(pid: number): boolean {
    return pid === PAT_PID || this.mapPids.has(pid);
  }

  /** Takes such a packet, and gives the programs whose maps it completes. */
  take(pid: number, packet: Uint8Array): Program[] {
    const payload = payloadOf(packet) ?? NO_BYTES;
    const earlier = this.partial?.pid === pid ? this.partial.bytes : undefined;
    if (earlier) this.partial = undefined;
    if (!startsUnit(packet)) return earlier ? this.takeSections(pid, concatBytes([earlier, payload])) : [];
    // The first byte counts those that end the section before.
    const start = 1 + payload[0];
    const ended = earlier ? this.takeSections(pid, concatBytes([earlier, payload.subarray(1, start)])) : [];
    return [...ended, ...this.takeSections(pid, payload.subarray(start))];
  }

  private takeSections(pid: number, bytes: Uint8Array): Program[] {
    const programs: Program[] = [];
    for (let at = 0, end; at < bytes.length && bytes[at] !== STUFFING; at = end) {
      end = at + 3 + (u16be(bytes, at + 1) & 0xfff);
      if (end > bytes.length) {
        this.partial = { pid, bytes: new Uint8Array(bytes.subarray(at)) };
        break;
      }
      const isCurrent = (bytes[at + 5] & 1) === 1 && crc32(bytes, at, end, -1) === 0;
      if (!isCurrent) continue;
      const section = bytes.subarray(at, end - CRC_SIZE);
      if (pid !== PAT_PID && section[0] === PMT_TABLE) programs.push(parseProgram(section));
      if (pid === PAT_PID && section[0] === PAT_TABLE) this.associate(section, ascii(bytes, end - CRC_SIZE, CRC_SIZE));
    }
    return programs;
  }

  private associate(section: Uint8Array, checksum: string): void {
    if (checksum === this.association) return;
    this.association = checksum;
    // A long table comes in numbered sections.
    const pids = new Map(section[6] > 0 ? this.programPids : []);
    for (let at = 8; at + 4 <= section.length; at += 4) {
      // Program 0 is the network's information.
      if (u16be(section, at) > 0) pids.set(u16be(section, at), u16be(section, at + 2) & 0x1fff);
    }
    this.programPids = pids;
    this.mapPids = new Set(pids.values());
  }
}
