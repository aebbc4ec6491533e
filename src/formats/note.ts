import { notePacket, type Packet, type PacketReader, type Track } from './format.js';

/** The same track, reporting any note about its header, which stands at `offset`, before its first packet. */
export function withNote(track: Track, note: string | undefined, offset: number): Track {
  if (note === undefined) return track;
  const packet = notePacket(note, offset, 0);
  return {
    ...track,
    packets: () => notingReader(track.packets(), packet),
    *index() {
      const index = track.index && (yield* track.index());
      return index && { ...index, losses: [packet, ...index.losses] };
    },
  };
}

function notingReader(reader: PacketReader, note: Packet | undefined): PacketReader {
  return {
    get offset() {
      return reader.offset;
    },
    get successor() {
      return reader.successor;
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
