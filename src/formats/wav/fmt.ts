import { u16be, u16le, u32be, u32le } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { speakersOfMask } from '../../common/speakers.js';
import { imaCoding, msCoding } from '../pcm/adpcm.js';
import { pcmCodec, pcmEncoding } from '../pcm/encodings.js';
import { SLOT_BYTES, type WaveCoding } from './slots.js';

const WAVE_FORMAT_PCM = 0x0001;
const WAVE_FORMAT_ADPCM = 0x0002;
const WAVE_FORMAT_IEEE_FLOAT = 0x0003;
const WAVE_FORMAT_ALAW = 0x0006;
const WAVE_FORMAT_MULAW = 0x0007;
const WAVE_FORMAT_IMA_ADPCM = 0x0011;
const WAVE_FORMAT_MPEG = 0x0050;
const WAVE_FORMAT_MPEGLAYER3 = 0x0055;
const WAVE_FORMAT_EXTENSIBLE = 0xfffe;

const OTHER_CODECS: Record<number, string> = {
  0x000a: 'WMA Voice',
  0x0010: 'OKI ADPCM',
  0x0020: 'Yamaha ADPCM',
  0x0022: 'TrueSpeech',
  0x0031: 'GSM 6.10',
  0x0040: 'G.721 ADPCM',
  0x0045: 'G.726 ADPCM',
  0x0057: 'AMR',
  0x0064: 'G.726 ADPCM',
  0x0092: 'AC-3',
  0x00ff: 'AAC',
  0x0160: 'WMA',
  0x0161: 'WMA',
  0x0162: 'WMA Pro',
  0x0163: 'WMA Lossless',
  0x028f: 'G.722',
  0x2000: 'AC-3',
  0x2001: 'DTS',
  0xa109: 'Speex',
};

/** How the audio of a WAV file is laid out, or `'mpeg'` for MPEG frames, which describe themselves. */
export type WaveFormat = WaveCoding | 'mpeg';

/** Parses a WAVEFORMAT, WAVEFORMATEX or WAVEFORMATEXTENSIBLE structure. */
export function parseWaveFormat(fmt: Uint8Array, bigEndian: boolean): WaveFormat {
  const format = codingOf(fmt, bigEndian);
  if (format !== 'mpeg' && (bigEndian ? u16be : u16le)(fmt, 0) === WAVE_FORMAT_EXTENSIBLE) {
    format.codec.channelLayout = speakersOfMask((bigEndian ? u32be : u32le)(fmt, 20), format.codec.channels);
  }
  return format;
}

function codingOf(fmt: Uint8Array, bigEndian: boolean): WaveFormat {
  if (fmt.length < 16) throw corrupt(`The WAV fmt chunk has ${fmt.length} bytes, too few to describe the audio`);
  const [u16, u32] = bigEndian ? [u16be, u32be] : [u16le, u32le];
  const isExtensible = u16(fmt, 0) === WAVE_FORMAT_EXTENSIBLE;
  // The sub-format GUID starts with the format tag. In RIFX, writers disagree on whether that field has 16 or 32 bits.
  const tag = isExtensible ? u16(fmt, 24) || u16(fmt, 26) : u16(fmt, 0);
  const channels = u16(fmt, 2);
  const rate = u32(fmt, 4);
  const blockAlign = u16(fmt, 12);
  const bits = u16(fmt, 14);

  switch (tag) {
    case WAVE_FORMAT_PCM:
    case WAVE_FORMAT_IEEE_FLOAT: {
      const bytes = Math.ceil(bits / 8);
      const isFloat = tag === WAVE_FORMAT_IEEE_FLOAT;
      const encoding = bytes === 1 && !isFloat ? 'u8' : pcmEncoding(isFloat ? 'f' : 's', bytes, bigEndian);
      if (!encoding) throw unsupported(`WAV with ${bits}-bit ${isFloat ? 'float' : 'integer'} samples`);
      const codec = pcmCodec(encoding, rate, channels, isExtensible ? u16(fmt, 18) : bits);
      // One wrong field is a common slip. When the byte rate agrees with it, the channels or the bits may be wrong instead.
      const isConfirmed =
        blockAlign > codec.blockBytes && u32(fmt, 8) === blockAlign * rate && blockAlign % channels === 0;
      const note = `The WAV header declares ${channels} channels of ${bits} bits, but ${blockAlign} bytes a frame. It is decoded by the channels and bits`;
      const hasSlots = blockAlign === SLOT_BYTES * channels && (bytes === 3 || (bytes === 2 && isConfirmed));
      return {
        codec,
        note: isConfirmed ? note : undefined,
        doubt: hasSlots ? { bits, bigEndian, isConfirmed } : undefined,
      };
    }
    case WAVE_FORMAT_ALAW:
      return { codec: pcmCodec('alaw', rate, channels) };
    case WAVE_FORMAT_MULAW:
      return { codec: pcmCodec('mulaw', rate, channels) };
    case WAVE_FORMAT_IMA_ADPCM:
    case WAVE_FORMAT_ADPCM: {
      // The codec's own fields are the samples a block and, for Microsoft's, a counted list of predictors.
      const own = fmt.subarray(isExtensible ? 40 : 18);
      const header = { rate, channels, blockBytes: blockAlign, bits, blockSamples: u16(own, 0) };
      if (tag === WAVE_FORMAT_IMA_ADPCM) return imaCoding(header);
      const predictors = own.subarray(4, 4 + 4 * u16(own, 2));
      return msCoding(header, bigEndian ? predictors.map((_, at) => predictors[at ^ 1]) : predictors);
    }
    case WAVE_FORMAT_MPEG:
    case WAVE_FORMAT_MPEGLAYER3:
      return 'mpeg';
    default:
      throw unsupported(`${OTHER_CODECS[tag] ?? `Format tag 0x${tag.toString(16).padStart(4, '0')}`} in WAV`);
  }
}
