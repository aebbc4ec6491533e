import { ascii, hasText, NO_BYTES, u32be, u64be, utf8 } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { type Container, type Format, HEAD_BYTES, type OpenContext, type Tags, type Track } from '../format.js';
import { withNote } from '../note.js';
import { declaredTrack } from '../pcm/block-coding.js';
import type { Chunk } from '../pcm/chunks.js';
import { addTag, MAX_TAG_BYTES } from '../tags/tags.js';
import { MAX_CHANNEL_LAYOUT_BYTES, parseChannelLayout } from './channel-layout.js';
import { bitstreamOpener, blockCodingOf, DESCRIPTION_SIZE, parseDescription } from './description.js';
import { parsePacketTable } from './packet-table.js';
import { CafReader, type PacketLayout } from './reader.js';

const FILE_HEADER_SIZE = 8;
const CHUNK_HEADER_SIZE = 12;
/** The data chunk starts with a count of edits. */
const EDIT_COUNT_SIZE = 4;
const NO_TABLE = { samples: Infinity, priming: 0, sizes: new Uint32Array(0) };

/** Apple's Core Audio Format. */
export const caf: Format = {
  name: 'caf',
  aliases: ['audio/x-caf', 'alac', 'aac', 'opus'],
  matches: (head) => hasText(head, 0, 'caff\0\x01'),
  open: openCaf,
};

/** The chunk at `offset`. Only the data chunk may leave its size unknown, which is Infinity here. */
function* chunkAt({ input, startsContainer }: OpenContext, offset: number): Parser<Chunk | undefined> {
  const header = yield* input.read(offset, CHUNK_HEADER_SIZE);
  const id = ascii(header, 0, 4);
  if (header.length < CHUNK_HEADER_SIZE || !/^[\x20-\x7e]{4}$/.test(id) || startsContainer(header)) return undefined;
  const start = offset + CHUNK_HEADER_SIZE;
  if (id === 'data') return { id, start, size: header[4] & 0x80 ? Infinity : u64be(header, 4) };
  return u32be(header, 4) === 0 ? { id, start, size: u32be(header, 8) } : undefined;
}

/** CAF has no padding, but libsndfile brings its data to an even length all the same. */
function* isPadByte(context: OpenContext, offset: number): Parser<boolean> {
  const bytes = yield* context.input.read(offset, 1 + HEAD_BYTES);
  if (bytes[0] !== 0) return false;
  const rest = bytes.subarray(1);
  return rest.length === 0 || context.startsContainer(rest) || (yield* chunkAt(context, offset + 1)) !== undefined;
}

function* openCaf(context: OpenContext): Parser<Container> {
  const { input } = context;
  const chunks = new Map<string, Chunk>();
  let offset = context.start + FILE_HEADER_SIZE;
  /** Walks on, as far as the chunk `id` or else to the last, and gives the offset reached. */
  function* walkTo(id?: string): Parser<number> {
    while (offset < Infinity && !(id && chunks.has(id))) {
      if ((offset - context.start) % 2 === 1 && (yield* isPadByte(context, offset))) offset++;
      const chunk = yield* chunkAt(context, offset);
      if (!chunk) break;
      if (['desc', 'data', 'kuki', 'pakt', 'info', 'chan'].includes(chunk.id)) chunks.set(chunk.id, chunk);
      offset = chunk.start + chunk.size;
    }
    return offset;
  }
  function* bodyOf(id: string): Parser<Uint8Array | undefined> {
    const chunk = chunks.get(id);
    return chunk && (yield* input.readWhole(chunk.start, chunk.size, `the ${id} chunk`));
  }

  yield* walkTo('data');
  const [desc = NO_BYTES, data] = [yield* bodyOf('desc'), chunks.get('data')];
  if (!data || desc.length < DESCRIPTION_SIZE) {
    throw corrupt(`The CAF file has no ${data ? 'desc' : 'data'} chunk: it is cut off or damaged`, context.start);
  }
  const description = parseDescription(desc);
  const start = data.start + EDIT_COUNT_SIZE;
  // After audio that it has written to a pipe, libsndfile writes the header again, with the size.
  const isRepeat = context.start > 0 && (yield* input.endsAt(start));
  const stop = isRepeat ? start : data.size < EDIT_COUNT_SIZE ? Infinity : data.start + data.size;
  const tags = (chunks.get('info')?.size ?? 0) <= MAX_TAG_BYTES ? parseInfo((yield* bodyOf('info')) ?? NO_BYTES) : {};
  const coding = blockCodingOf(description);
  if (coding) {
    const pakt = yield* bodyOf('pakt');
    const samples = (pakt && u64be(pakt, 8)) || undefined;
    if (input.seekable) yield* walkTo('chan');
    const chan = chunks.get('chan');
    const speakers = chan ? yield* input.read(chan.start, Math.min(chan.size, MAX_CHANNEL_LAYOUT_BYTES)) : NO_BYTES;
    coding.codec.channelLayout = parseChannelLayout(speakers, description.channels);
    return { name: 'caf', tracks: [declaredTrack(context, { ...coding, start, stop, samples }, walkTo)], tags };
  }

  const openBitstream = bitstreamOpener(description);
  // A live stream waits here for a table that follows the audio.
  if (description.packetBytes === 0) yield* walkTo('pakt');
  const pakt = yield* bodyOf('pakt');
  if (!pakt && description.packetBytes === 0) {
    throw corrupt('The CAF file has no packet table, which decoding needs: it is cut off or was never closed', start);
  }
  const table = pakt ? parsePacketTable(pakt, description, input.limits) : NO_TABLE;
  if (/^(aac|alac)/.test(description.formatId)) yield* walkTo('kuki');
  const firstPacket = yield* input.read(start, description.packetBytes || (table.sizes[0] ?? 0));
  const bitstream = openBitstream((yield* bodyOf('kuki')) ?? NO_BYTES, firstPacket, context);
  const layout: PacketLayout = { description, table, bitstream, start, stop, findEnd: walkTo };
  const track: Track = { codec: bitstream.codec, packets: () => new CafReader(input, layout) };
  return { name: 'caf', tracks: [withNote(track, bitstream.note, context.start)], tags };
}

/** A count, and then names and values in turn, each ending in a zero. */
function parseInfo(info: Uint8Array): Tags {
  const tags: Tags = {};
  const texts = utf8(info.subarray(4)).split('\0');
  for (let i = 0; i + 1 < texts.length; i += 2) addTag(tags, texts[i], texts[i + 1]);
  return tags;
}
