import { u16be, u32be } from '../../common/bytes.js';
import { type PcmEncoding, pcmEncoding } from '../pcm/encodings.js';

const LPCM_FLOAT = 1;
const LPCM_BIG_ENDIAN = 2;
const LPCM_SIGNED = 4;

/** A sound sample description, in any of its versions. */
export interface SoundEntry {
  type: string;
  rate: number;
  channels: number;
  /** Bits a sample, where the type leaves that open. */
  bits: number;
  /** The fixed fields. */
  fields: Uint8Array;
  /** The content of one of its boxes, also from inside QuickTime's `wave` box. */
  box(type: string): Uint8Array | undefined;
}

/** The encoding of uncompressed or G.711 audio; undefined for anything else. */
export function pcmEncodingOf({ type, bits, channels, fields, box }: SoundEntry): PcmEncoding | undefined {
  switch (type) {
    case 'alaw':
      return 'alaw';
    case 'ulaw':
      return 'mulaw';
    case 'raw ':
    case 'NONE':
      return bits === 8 ? 'u8' : pcmEncoding('s', bits / 8, true);
    case 'twos':
    case 'sowt':
      return pcmEncoding('s', bits / 8, type === 'twos');
    case 'in24':
    case 'in32':
    case 'fl32':
    case 'fl64': {
      const enda = box('enda');
      return pcmEncoding(type[0] === 'f' ? 'f' : 's', Number(type.slice(2)) / 8, !enda || u16be(enda, 0) === 0);
    }
    case 'ipcm':
    case 'fpcm': {
      const pcmC = box('pcmC');
      return pcmC && pcmEncoding(type[0] === 'f' ? 'f' : 's', pcmC[5] / 8, (pcmC[4] & 1) === 0);
    }
    case 'lpcm': {
      const [flags, frameBytes] = [u32be(fields, 52), u32be(fields, 56)];
      if (frameBytes * 8 !== bits * channels) return undefined;
      if (!(flags & (LPCM_FLOAT | LPCM_SIGNED))) return bits === 8 ? 'u8' : undefined;
      return pcmEncoding(flags & LPCM_FLOAT ? 'f' : 's', bits / 8, (flags & LPCM_BIG_ENDIAN) !== 0);
    }
    default:
      return undefined;
  }
}
