import { u24be } from '../../common/bytes.js';
import type { Parser } from '../../source/input.js';
import { payloadOf, pidAt, startsUnit, TS_PACKET_SIZE } from './packets.js';
import { type AudioStream, type Program, Tables } from './tables.js';
import type { TsWalker } from './walker.js';

/** Tables repeat at least twice a second. This is several seconds of the largest multiplex. */
const MAX_BYTES_BEFORE_TABLES = 2 ** 25;
/** A recording of one service often keeps an association table that lists the others. */
const MAX_REPEATS = 4;

const startsAudio = (payload: Uint8Array): boolean => u24be(payload, 0) === 1 && payload[3] >> 5 === 0b110;

/** The first map of each program, in the association table's order. With no tables, what the PES headers call audio. */
export function* findPrograms(walker: TsWalker): Parser<{ tables: Tables; programs: Program[] }> {
  const tables = new Tables();
  const maps = new Map<number, Program>();
  const repeats = new Map<number, number>();
  const unlisted = new Map<number, AudioStream>();
  const stop = walker.offset + MAX_BYTES_BEFORE_TABLES;
  let isComplete = false;
  const visit = (bytes: Uint8Array, at: number, offset: number): boolean => {
    const [pid, packet] = [pidAt(bytes, at), bytes.subarray(at, at + TS_PACKET_SIZE)];
    if (tables.has(pid)) {
      for (const program of tables.take(pid, packet)) {
        const { number, streams } = program;
        if (!maps.get(number)?.streams.length) maps.set(number, program);
        if (streams.length > 0) repeats.set(number, (repeats.get(number) ?? 0) + 1);
        // Encoders that start with video add their audio in a later map.
        const isLast = repeats.size > 0 && maps.size >= tables.programPids.size;
        isComplete ||= isLast || repeats.get(number) === MAX_REPEATS;
      }
    } else if (pid >= 0 && startsUnit(packet) && startsAudio(payloadOf(packet) ?? packet)) {
      unlisted.set(pid, { pid, isForeign: false });
    }
    return (isComplete ||= offset >= stop);
  };
  while (!isComplete && !walker.done) yield* walker.read(visit);

  if (maps.size === 0) return { tables, programs: [{ number: 0, clockPid: 0x1fff, streams: [...unlisted.values()] }] };
  const numbers = new Set([...tables.programPids.keys(), ...maps.keys()]);
  return { tables, programs: [...numbers].flatMap((number) => maps.get(number) ?? []) };
}
