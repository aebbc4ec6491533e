import type { Packet, PacketReader, Track, TrackIndex } from '../formats/format.js';
import { type Parser, resultOf } from '../source/input.js';
import type { Playback } from './playback.js';

/**
 * Feeds a new playback the packets that warm its decoder up, and gives the reader that goes on from there. A decoder
 * carries its state across a pause, so pauses do not count towards the pre-roll, and it then starts further back.
 */
export function* warmUp(playback: Playback, track: Track, index: TrackIndex): Parser<PacketReader> {
  const { position: start, prerollStart } = playback;
  const readerAt = (from: number): Parser<PacketReader> =>
    from > 0 ? index.seek(from) : resultOf(index.packets?.() ?? track.packets());
  if (prerollStart > 0 && playback.openingLeft > 0) {
    const reader = yield* readerAt(0);
    for (let batch; playback.openingLeft > 0 && (batch = yield* reader.read());) playback.keepOpening(batch);
  }
  if (prerollStart <= 0 || prerollStart === start) return yield* readerAt(prerollStart);
  for (let from = prerollStart; ;) {
    const reader = yield* readerAt(from);
    const packets: Packet[] = [];
    for (let batch; !reaches(packets.at(-1), start) && (batch = yield* reader.read());) {
      for (const packet of batch) packets.push(packet);
    }
    const needed = startWithoutPauses(packets, start, prerollStart);
    if (from <= 0 || packets.length === 0 || packets[0].position <= needed) {
      playback.prerollStart = needed;
      playback.feed(packets);
      return reader;
    }
    from = Math.min(needed, 2 * from - start);
  }
}

const reaches = (packet: Packet | undefined, position: number): boolean =>
  packet !== undefined && packet.position + packet.duration > position;

/** Moves `prerollStart` back by the pauses that `packets` show between it and `start`. */
function startWithoutPauses(packets: Packet[], start: number, prerollStart: number): number {
  for (let i = packets.length - 1, edge = start; i >= 0 && edge > prerollStart; i--) {
    const { position, duration, isNote } = packets[i];
    if (isNote || position > edge) continue;
    prerollStart -= Math.max(0, edge - position - duration);
    edge = position;
  }
  return prerollStart;
}
