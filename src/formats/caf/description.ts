import { ascii, concatBytes, hasText, NO_BYTES, u32be } from '../../common/bytes.js';
import { unsupported } from '../../common/errors.js';
import type { Bitstream } from '../bitstream.js';
import type { OpenContext } from '../format.js';
import { alacBitstream } from '../mp4/alac.js';
import { FULL_BOX_SIZE } from '../mp4/boxes.js';
import { bitstreamOf } from '../mp4/sample-entry.js';
import { mpegBitstream } from '../mpeg/mpeg.js';
import { ima4Coding } from '../pcm/adpcm.js';
import type { BlockCoding } from '../pcm/block-coding.js';
import { pcmCodec, pcmEncoding } from '../pcm/encodings.js';
import { opusBitstream, opusHeadOf } from '../xiph/opus.js';

export const DESCRIPTION_SIZE = 32;
const IS_FLOAT = 1;
const IS_LITTLE_ENDIAN = 2;

const OTHER_CODECS: Record<string, string | undefined> = {
  flac: 'FLAC',
  ilbc: 'iLBC',
  samr: 'AMR',
  aace: 'AAC-ELD',
  aacl: 'AAC-LD',
  'ac-3': 'AC-3',
  agsm: 'GSM 6.10',
  MAC3: 'MACE 3:1',
  MAC6: 'MACE 6:1',
  QDM2: 'QDesign Music 2',
};

/** The `desc` chunk. */
export interface Description {
  rate: number;
  formatId: string;
  flags: number;
  /** 0 if the packet table says. */
  packetBytes: number;
  /** 0 if the packet table says. */
  packetSamples: number;
  channels: number;
  bits: number;
}

export function parseDescription(desc: Uint8Array): Description {
  const rate = Math.round(new DataView(desc.buffer, desc.byteOffset).getFloat64(0));
  const [flags, packetBytes, packetSamples, channels, bits] = [12, 16, 20, 24, 28].map((at) => u32be(desc, at));
  return { rate, formatId: ascii(desc, 8, 4), flags, packetBytes, packetSamples, channels, bits };
}

/** The coding of audio in blocks of one size; undefined for other audio. */
export function blockCodingOf({
  rate,
  formatId,
  flags,
  packetBytes,
  channels,
  bits,
}: Description): BlockCoding | undefined {
  if (formatId === 'ima4') return ima4Coding(rate, channels);
  if (formatId === 'alaw') return { codec: pcmCodec('alaw', rate, channels) };
  if (formatId === 'ulaw') return { codec: pcmCodec('mulaw', rate, channels) };
  if (formatId !== 'lpcm') return undefined;
  const encoding = pcmEncoding(flags & IS_FLOAT ? 'f' : 's', packetBytes / channels, !(flags & IS_LITTLE_ENDIAN));
  if (!encoding) throw unsupported(`CAF with ${channels} channels of PCM in ${packetBytes} bytes`);
  return { codec: pcmCodec(encoding, rate, channels, bits) };
}

/** Opens a codec from its magic cookie and first packet. */
export type OpenBitstream = (cookie: Uint8Array, firstPacket: Uint8Array, context: OpenContext) => Bitstream;

/** How to open audio that comes in packets. Throws if we lack its codec. */
export function bitstreamOpener({ formatId, rate, channels, bits }: Description): OpenBitstream {
  switch (formatId) {
    case 'alac':
      return alacBitstream;
    case 'aac ':
    case 'aach':
    case 'aacp':
      // The cookie is what MP4's `esds` box holds after its version and flags.
      return (cookie, firstPacket, context) => {
        const box = (): Uint8Array => concatBytes([new Uint8Array(FULL_BOX_SIZE), cookie]);
        return bitstreamOf({ type: 'mp4a', fields: NO_BYTES, box, rate, channels, bits }, firstPacket, context);
      };
    case 'opus':
      if (channels > 2) throw unsupported('Surround Opus in CAF');
      return (cookie) => opusBitstream(hasText(cookie, 0, 'OpusHead') ? cookie : opusHeadOf(channels));
    case '.mp1':
    case '.mp2':
    case '.mp3':
      return (_, firstPacket) => mpegBitstream(firstPacket);
    default:
      throw unsupported(`${OTHER_CODECS[formatId] ?? `The format ${JSON.stringify(formatId)}`} in CAF`);
  }
}
