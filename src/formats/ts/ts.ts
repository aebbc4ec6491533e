import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { type Format, type PacketReader, shallowCopy, type Track } from '../format.js';
import { checkInterleaving } from '../interleaving.js';
import { Demuxer } from './demuxer.js';
import { findGrid, isPacketAt, MAX_STRIDE, TS_SYNC_BYTE } from './packets.js';
import { findPrograms } from './programs.js';
import { TsReader } from './reader.js';
import type { AudioStream } from './tables.js';
import { TsWalker } from './walker.js';

/** A stream that has not started when another has played for this long must not hold up a live input. */
const MAX_LIVE_WAIT_SECONDS = 2;

/** The MPEG transport stream of broadcasts, HLS segments and Blu-ray discs. */
export const transportStream: Format = {
  name: 'mpegts',
  aliases: ['ts', 'm2ts', 'mts', 'm2t', 'tsa', 'video/mp2t', 'audio/mp2t', 'video/vnd.dlna.mpeg-tts'],
  syncBytes: [TS_SYNC_BYTE, 0xff],
  *syncsAt(input, offset, head, expected) {
    if (isPacketAt(head, 0)) return (yield* findGrid(input, offset, 1)) !== undefined;
    // A capture that starts inside a packet may start with enough small frames to pass for a bare stream of them.
    return (
      head[0] === 0xff && !expected && offset < MAX_STRIDE && (yield* findGrid(input, offset, MAX_STRIDE)) !== undefined
    );
  },
  *open(context) {
    const { input, start } = context;
    const grid = yield* findGrid(input, start, MAX_STRIDE);
    if (!grid) throw corrupt('No transport stream packet stands where one should', start);
    const { tables, programs } = yield* findPrograms(new TsWalker(context, grid));
    const readers = new Map<number, [AudioStream, TsReader]>();
    for (const program of programs) {
      program.streams.forEach((stream, ordinal) => {
        // Programs may share a stream.
        if (readers.has(stream.pid)) return;
        checkInterleaving(input.limits, readers.size + 1);
        const demuxer = new Demuxer(new TsWalker(context, grid), shallowCopy(tables), program, ordinal);
        readers.set(stream.pid, [stream, new TsReader(context, demuxer, stream.language)]);
      });
    }
    const found = [...readers.values()];
    const searches = found.flatMap(([{ isForeign }, reader]) => (isForeign ? [] : reader));
    yield* findFirstFrames(searches, input.seekable ? Infinity : MAX_LIVE_WAIT_SECONDS);
    return {
      name: 'mpegts',
      tracks: found.flatMap(([stream, reader]) => reader.successor ?? unplayableTrack(stream, reader)),
    };
  },
};

/** Runs each reader to its first frame, side by side, until a stream that has started has played for `seconds`. */
function* findFirstFrames(readers: TsReader[], seconds: number): Parser<void> {
  let clock: { reader: PacketReader; stop: number } | undefined;
  for (let searching = readers, isLate = false; searching.length > 0;) {
    const reader = searching.reduce((a, b) => (b.offset < a.offset ? b : a));
    if (clock && clock.reader.offset <= reader.offset) {
      if (isLate) return;
      const packets = yield* clock.reader.read();
      isLate = !packets || (packets.at(-1)?.position ?? 0) > clock.stop;
    } else if (!(yield* reader.read()) || reader.successor) {
      searching = searching.filter((other) => other !== reader);
      const track = seconds < Infinity ? reader.successor : undefined;
      clock ??= track && { reader: track.packets(), stop: seconds * track.codec.rate };
    }
  }
}

/** Lists a stream that we cannot play, under the name that its refusal will quote. */
function unplayableTrack({ label, isForeign, language }: AudioStream, reader: TsReader): Track[] {
  if (label === undefined) return [];
  const name = isForeign
    ? label
    : `${label} ${reader.isScrambled ? 'that is scrambled (DRM)' : 'with no frame that can be found'}`;
  return [{ codec: { name, rate: 0, channels: 0 }, language, packets: () => reader.fork() }];
}
