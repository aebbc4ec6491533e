import { lostPacket, type Packet, type PacketReader, type Track } from './format.js';

/** The same track, reporting any doubt about its header, which stands at `offset`, before its first packet. */
export function withNote(track: Track, doubt: string | undefined, offset: number): Track {
  if (doubt === undefined) return track;
  const note: Packet = { ...lostPacket(doubt, offset, 0), isNote: true };
  return {
    ...track,
    packets: () => notingReader(track.packets(), note),
    *index() {
      const index = track.index && (yield* track.index());
      return index && { ...index, losses: [note, ...index.losses] };
    },
  };
}

function notingReader(reader: PacketReader, note: Packet | undefined): PacketReader {
  return {
    get offset() {
      return reader.offset;
    },
    *read() {
      const packets = yield* reader.read();
      if (note) packets?.unshift(note);
      note = undefined;
      return packets;
    },
    fork: () => notingReader(reader.fork(), note),
  };
}
