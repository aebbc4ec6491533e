import { concatBytes, NO_BYTES, u16be, u32be, u32le } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { aacBitstream } from '../aac/bitstream.js';
import type { Bitstream } from '../bitstream.js';
import { FLAC_BLOCK_HEADER_SIZE } from '../flac/blocks.js';
import { flacBitstream } from '../flac/stream-info.js';
import type { OpenContext } from '../format.js';
import { mpegBitstream } from '../mpeg/mpeg.js';
import { ima4Coding } from '../pcm/adpcm.js';
import type { BlockCoding } from '../pcm/block-coding.js';
import { pcmCodec } from '../pcm/encodings.js';
import { opusBitstream, opusHeadOf } from '../xiph/opus.js';
import { alacBitstream } from './alac.js';
import { childrenOf, findBox, FULL_BOX_SIZE } from './boxes.js';
import { pcmEncodingOf, type SoundEntry } from './pcm-entry.js';
import { speakersOfEntry } from './speakers.js';

/** The size of the fixed fields, by QuickTime's version of the description. */
const FIELD_BYTES = [28, 44, 64];
const ES_DESCRIPTOR = 3;
const DECODER_CONFIG = 4;
const DECODER_SPECIFIC_INFO = 5;
const AAC_OBJECT_TYPES = [0x40, 0x66, 0x67, 0x68];
const MPEG_OBJECT_TYPES = [0x69, 0x6b];

/** By sample entry type, or by the object type in `esds`. */
const OTHER_CODECS = new Map<string | number, string>([
  ['enca', "'enca' (encrypted, DRM)"],
  ['drms', "'drms' (FairPlay DRM)"],
  ['aavd', "'aavd' (Audible DRM)"],
  ['samr', 'AMR'],
  ['sawb', 'AMR-WB'],
  ['sevc', 'EVRC'],
  ['sqcp', 'QCELP'],
  ['Qclp', 'QCELP'],
  ['ac-3', 'AC-3'],
  ['ec-3', 'E-AC-3'],
  ['ac-4', 'AC-4'],
  ['mlpa', 'TrueHD'],
  ['dtsc', 'DTS'],
  ['dtsh', 'DTS-HD'],
  ['dtsl', 'DTS-HD'],
  ['dtse', 'DTS Express'],
  ['mha1', 'MPEG-H'],
  ['mhm1', 'MPEG-H'],
  ['apac', 'Apple Positional Audio'],
  ['QDM2', 'QDesign Music 2'],
  ['spex', 'Speex'],
  [0xa5, 'AC-3'],
  [0xa6, 'E-AC-3'],
  [0xa9, 'DTS'],
  [0xdd, 'Vorbis in MP4'],
  [0xe1, 'QCELP'],
]);

/** The descriptions in an `stsd` box. */
export function parseSoundEntries(stsd: Uint8Array, timescale: number): SoundEntry[] {
  return Array.from(childrenOf(stsd.subarray(FULL_BOX_SIZE + 4)), ([type, fields]) => {
    // ISO's own version 1, which only a version 1 stsd box holds, has no further fields.
    const version = stsd[0] === 0 ? u16be(fields, 8) : 0;
    const fieldBytes = FIELD_BYTES[version];
    if (!(fields.length >= fieldBytes)) throw corrupt('An MP4 sound description is invalid');
    const boxes = fields.subarray(fieldBytes);
    const box = (name: string): Uint8Array | undefined => findBox(boxes, name) ?? findBox(boxes, 'wave', name);
    if (version === 2) {
      const rate = Math.round(new DataView(fields.buffer, fields.byteOffset).getFloat64(32));
      return { type, fields, box, rate, channels: u32be(fields, 40), bits: u32be(fields, 48) };
    }
    // The field is too small for high rates. Writers leave it 0 or let it wrap.
    const [srat, shortRate] = [box('srat'), u16be(fields, 24)];
    const rate = srat
      ? u32be(srat, FULL_BOX_SIZE)
      : [0, timescale & 0xffff].includes(shortRate)
        ? timescale
        : shortRate;
    return { type, fields, box, rate, channels: u16be(fields, 16), bits: u16be(fields, 18) };
  });
}

/** The object type and decoder-specific bytes in an `esds` box (ISO/IEC 14496-1, 7.2.6). */
function parseEsds(esds: Uint8Array = NO_BYTES): { objectType?: number; specific: Uint8Array } {
  let at = FULL_BOX_SIZE;
  /** Steps into a descriptor, and gives its length. */
  const enter = (tag: number): number => {
    if (esds[at] !== tag) return 0;
    let length = 0;
    for (let count = 0, more = true; more && count < 4; count++) {
      length = (length << 7) | (esds[++at] & 0x7f);
      more = esds[at] >= 0x80;
    }
    at++;
    return length;
  };
  if (enter(ES_DESCRIPTOR) > 0) {
    const flags = esds[at + 2];
    at += flags & 0x80 ? 5 : 3;
    if (flags & 0x40) at += 1 + esds[at];
    if (flags & 0x20) at += 2;
  }
  if (enter(DECODER_CONFIG) === 0) return { specific: NO_BYTES };
  const objectType = esds[at];
  at += 13;
  const length = enter(DECODER_SPECIFIC_INFO);
  return { objectType, specific: esds.subarray(at, at + length) };
}

/** A `dOps` box is an `OpusHead` without the magic number, and big-endian. */
function opusHeadOfBox(dOps: Uint8Array): Uint8Array {
  const head = concatBytes([opusHeadOf(0).subarray(0, 9), dOps.subarray(1)]);
  // GStreamer writes it little-endian, which the rate of the original audio shows.
  if (u32le(dOps, 4) < 2 ** 20 && u32be(dOps, 4) >= 2 ** 20) return head;
  for (const [from, to] of [
    [10, 12],
    [12, 16],
    [16, 18],
  ])
    head.subarray(from, to).reverse();
  return head;
}

const signatures = new WeakMap<SoundEntry, string>();

/** Everything in a description that decoding depends on, to compare it with another. */
export function signatureOf(entry: SoundEntry): string {
  const { type, rate, channels, box } = entry;
  if (!signatures.has(entry)) {
    const { objectType, specific } = parseEsds(box('esds'));
    const headers = [specific, box('dOps'), box('dfLa'), box('alac')?.subarray(0, 14)];
    signatures.set(
      entry,
      [type, rate, channels, objectType, pcmEncodingOf(entry), speakersOfEntry(entry), ...headers].join('|'),
    );
  }
  return signatures.get(entry) as string;
}

/** The configuration that a careless writer may store as a packet too; undefined if the codec has none. */
export function configurationOf({ type, box }: SoundEntry): Uint8Array | undefined {
  return type === 'mp4a' ? parseEsds(box('esds')).specific : (box('dOps') ?? box('dfLa'));
}

/** The coding of PCM, G.711 and ADPCM audio. */
export function blockCodingOf(entry: SoundEntry): BlockCoding | undefined {
  if (entry.type === 'ima4') return ima4Coding(entry.rate, entry.channels);
  const encoding = pcmEncodingOf(entry);
  return encoding && { codec: pcmCodec(encoding, entry.rate, entry.channels) };
}

/** The bitstream of a description. For a codec that we lack, its name is what the error will quote. */
export function bitstreamOf(entry: SoundEntry, firstPacket: Uint8Array | undefined, context: OpenContext): Bitstream {
  const { type, rate, channels, box } = entry;
  const { objectType = 0, specific } = parseEsds(type === 'mp4a' ? box('esds') : undefined);
  if (AAC_OBJECT_TYPES.includes(objectType)) return aacBitstream(specific, firstPacket, context);
  const isMpeg = MPEG_OBJECT_TYPES.includes(objectType) || ['.mp3', '.mp2', 'ms\0U'].includes(type);
  if (isMpeg && firstPacket) return mpegBitstream(firstPacket);
  if (type === 'alac') return alacBitstream(box('alac') ?? NO_BYTES);
  if (type === 'Opus') return opusBitstream(opusHeadOfBox(box('dOps') ?? NO_BYTES));
  if (type === 'fLaC') return flacBitstream((box('dfLa') ?? NO_BYTES).subarray(FULL_BOX_SIZE + FLAC_BLOCK_HEADER_SIZE));

  const blocks = blockCodingOf(entry);
  const name = isMpeg ? 'mp3' : (OTHER_CODECS.get(objectType || type) ?? `'${type}'`);
  return {
    codec: blocks ? { ...blocks.codec, channelLayout: speakersOfEntry(entry) } : { name, rate, channels },
    delay: 0,
    blockSize: (packet) => blocks && Math.floor(packet.length / blocks.codec.blockBytes) * (blocks.blockSamples ?? 1),
    duration: (blockSize) => blockSize,
  };
}
