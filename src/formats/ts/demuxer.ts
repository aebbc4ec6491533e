import { concatBytes, equalBytes, NO_BYTES, u16be, u24be } from '../../common/bytes.js';
import type { Parser } from '../../source/input.js';
import { shallowCopy } from '../format.js';
import {
  continuityOf,
  isDiscontinuityAt,
  isScrambled,
  payloadOf,
  pidAt,
  startsUnit,
  TS_PACKET_SIZE,
} from './packets.js';
import type { AudioStream, Program, Tables } from './tables.js';
import type { TsWalker } from './walker.js';

/** A start code, the stream's kind, a length, two bytes of flags, and the length of the rest of the header. */
const PES_FIXED_SIZE = 9;
const PES_LENGTH_END = 6;
const PTS_SIZE = 5;
const NO_PID = -2;
export const SCRAMBLED = 'The audio of the transport stream is scrambled';

/** The start of a PES packet (ISO/IEC 13818-1, 2.4.3.6). */
export interface Stamp {
  /** Where its content starts in the elementary stream. */
  at: number;
  /** Where it stands in the input. */
  offset: number;
  /** When the first frame that starts in it is due, in 90 kHz ticks. */
  time?: number;
  /** Whether packets may be missing before it. Joined segments break their counters too, so only the time can tell. */
  followsBreak: boolean;
  /** Whether the stream announced a new clock before it. */
  hasNewClock: boolean;
}

/** The next bytes of an elementary stream. */
export interface PayloadStretch {
  pieces: Uint8Array[];
  stamps: Stamp[];
  /** What went wrong after them. */
  damage?: string;
}

function parseTime(header: Uint8Array): number | undefined {
  const [high, middle, low] = [header[9], u16be(header, 10), u16be(header, 12)];
  const isThere = header[7] >= 0x80 && header[8] >= PTS_SIZE && (high & middle & low & 1) === 1;
  return isThere ? ((high >> 1) & 7) * 2 ** 30 + (middle >> 1) * 2 ** 15 + (low >> 1) : undefined;
}

/** Gathers the bytes of one audio stream, and follows it where new tables move it. */
export class Demuxer {
  /** How many bytes it has given. */
  length = 0;
  /** How many bytes the PES packet in hand lacks. Infinity if it does not say, and undefined if there is none. */
  private remaining?: number;
  /** The start of a PES header that goes on in the next packet. */
  private header?: Uint8Array;
  private previous?: Uint8Array;
  private followsBreak = false;
  private hasNewClock = false;
  private pid: number;

  /** It follows the stream numbered `ordinal` among the program's audio. */
  constructor(
    public walker: TsWalker,
    private tables: Tables,
    private program: Program,
    private readonly ordinal: number,
  ) {
    this.pid = program.streams[ordinal].pid;
  }

  /** Whether a PES packet is known to be unfinished. */
  private get isMidPacket(): boolean {
    return this.remaining !== undefined && this.remaining > 0 && this.remaining !== Infinity;
  }

  fork(): Demuxer {
    return Object.assign(shallowCopy(this), { walker: shallowCopy(this.walker), tables: shallowCopy(this.tables) });
  }

  *read(): Parser<PayloadStretch> {
    const stretch: PayloadStretch = { pieces: [], stamps: [] };
    const { walker } = this;
    const damage = yield* walker.read((bytes, at, offset) => {
      const pid = pidAt(bytes, at);
      if ((pid === this.pid || pid === this.program.clockPid) && isDiscontinuityAt(bytes, at)) this.hasNewClock = true;
      if (pid === this.pid) {
        if (!this.take(bytes.subarray(at, at + TS_PACKET_SIZE), offset, stretch)) walker.revisit(offset);
      } else if (this.tables.has(pid)) {
        for (const program of this.tables.take(pid, bytes.subarray(at, at + TS_PACKET_SIZE)))
          this.follow(program, stretch);
      }
      return stretch.damage !== undefined;
    });
    // A fork must not keep the whole batch alive.
    this.previous &&= new Uint8Array(this.previous);
    stretch.damage ??= damage ?? (walker.done && this.isMidPacket ? 'The transport stream is cut off' : undefined);
    if (stretch.damage) [this.remaining, this.header, this.followsBreak] = [undefined, undefined, true];
    return stretch;
  }

  /** False if the packet must be shown again, once the damage before it has been dealt with. */
  private take(packet: Uint8Array, offset: number, stretch: PayloadStretch): boolean {
    const payload = payloadOf(packet);
    if (!payload) return true;
    const { previous } = this;
    const isStart = startsUnit(packet);
    const count = previous ? (continuityOf(packet) - continuityOf(previous)) & 15 : 1;
    // A packet may be sent twice. Some muxers never count at all.
    if (count === 0 && previous && equalBytes(payload, payloadOf(previous) ?? NO_BYTES)) return true;
    const isUnannounced = count > 1 && !isDiscontinuityAt(packet, 0);
    if (this.remaining !== undefined && (isStart ? count > 1 && this.isMidPacket : isUnannounced)) {
      stretch.damage = 'Packets of the transport stream are missing';
      return false;
    }
    this.previous = packet;
    this.followsBreak ||= count !== 1 || (isStart && this.isMidPacket);
    if (isScrambled(packet)) {
      stretch.damage = SCRAMBLED;
    } else if (isStart || this.header) {
      this.takeHeader(this.header && !isStart ? concatBytes([this.header, payload]) : payload, offset, stretch);
    } else if (this.remaining !== undefined) {
      this.takeContent(payload, stretch);
    }
    return true;
  }

  private takeHeader(bytes: Uint8Array, offset: number, stretch: PayloadStretch): void {
    const size = PES_FIXED_SIZE + (bytes[8] ?? 0);
    this.header = bytes.length < size ? new Uint8Array(bytes) : undefined;
    this.remaining = Infinity;
    if (this.header) return;
    if (u24be(bytes, 0) !== 1 || bytes[6] >> 6 !== 2)
      stretch.damage = 'A PES header in the transport stream is damaged';
    else if (bytes[6] & 0x30) stretch.damage = SCRAMBLED;
    if (stretch.damage) return;
    const { length: at, followsBreak, hasNewClock } = this;
    const time = parseTime(bytes);
    stretch.stamps.push({ at, offset, time, followsBreak, hasNewClock });
    if (time !== undefined) this.followsBreak = this.hasNewClock = false;
    this.remaining = (u16be(bytes, 4) || Infinity) + PES_LENGTH_END - size;
    this.takeContent(bytes.subarray(size), stretch);
  }

  /** The stated length only shows losses. Some muxers get it wrong, and the frames say where they end. */
  private takeContent(bytes: Uint8Array, stretch: PayloadStretch): void {
    stretch.pieces.push(bytes);
    this.length += bytes.length;
    this.remaining = (this.remaining ?? 0) - bytes.length;
  }

  /** Spliced advertisements and joined files number their programs and streams as they like. */
  private follow(program: Program, stretch: PayloadStretch): void {
    const { number, streams } = program;
    if (number !== this.program.number && (this.tables.programPids.has(this.program.number) || streams.length === 0))
      return;
    const stream: AudioStream | undefined = streams.find(({ pid }) => pid === this.pid) ?? streams[this.ordinal];
    const pid = stream && !stream.isForeign ? stream.pid : NO_PID;
    this.program = program;
    if (pid === this.pid) return;
    if (stream?.isForeign) stretch.damage = `The audio changes to ${stream.label}, which is not supported`;
    else if (this.isMidPacket) stretch.damage = 'Packets of the transport stream are missing';
    [this.pid, this.previous, this.remaining, this.header, this.followsBreak] = [
      pid,
      undefined,
      undefined,
      undefined,
      true,
    ];
  }
}
