import { ascii, u16be, u32be, u64be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { ima4Coding } from '../pcm/adpcm.js';
import type { BlockCoding } from '../pcm/block-coding.js';
import { pcmCodec, pcmEncoding, type PcmEncoding } from '../pcm/encodings.js';

const AIFF_COMMON_SIZE = 18;
/** With the compression type of AIFF-C. */
export const AIFC_COMMON_SIZE = 22;

/** Compression types, in lower case, that leave no choice of width. */
const FIXED_ENCODINGS: Record<string, PcmEncoding | undefined> = {
  'raw ': 'u8',
  in24: 's24be',
  in32: 's32be',
  '42ni': 's24le',
  '42n1': 's24le',
  '23ni': 's32le',
  fl32: 'f32be',
  fl64: 'f64be',
  alaw: 'alaw',
  ulaw: 'mulaw',
};

const OTHER_CODECS: Record<string, string | undefined> = {
  mac3: 'MACE 3:1',
  mac6: 'MACE 6:1',
  'gsm ': 'GSM 6.10',
  g722: 'G.722',
  g726: 'G.726 ADPCM',
  dwvw: 'DWVW',
  qclp: 'QCELP',
  qdmc: 'QDesign Music',
  qdm2: 'QDesign Music 2',
  sdx2: 'SDX2 DPCM',
  able: 'Ableton Live protected audio (DRM)',
};

/** What the COMM chunk says. */
export interface Common {
  coding: BlockCoding;
  /** The length that it declares; 0 if the writer did not know it. */
  frames: number;
}

/** Parses the body of a COMM chunk. */
export function parseCommon(comm: Uint8Array, isAifc: boolean): Common {
  if (comm.length < AIFF_COMMON_SIZE) throw corrupt(`The AIFF COMM chunk has only ${comm.length} bytes`);
  const channels = u16be(comm, 0);
  const bits = u16be(comm, 6);
  // An 80-bit float. Old Macintosh rates such as 22254.54 Hz are not whole.
  const rate = Math.round(u64be(comm, 10) * 2 ** (u16be(comm, 8) - 16383 - 63));
  const compression = isAifc && comm.length >= AIFC_COMMON_SIZE ? ascii(comm, AIFF_COMMON_SIZE, 4) : 'NONE';
  const type = compression.toLowerCase();
  // Writers disagree on what the count of an IMA4 file counts.
  if (type === 'ima4') return { coding: ima4Coding(rate, channels), frames: 0 };

  const isPlain = ['none', 'twos', 'sowt'].includes(type);
  if (!isPlain && !FIXED_ENCODINGS[type]) {
    throw unsupported(`${OTHER_CODECS[type] ?? `Compression ${JSON.stringify(compression)}`} in AIFF-C`);
  }
  const encoding = isPlain ? pcmEncoding('s', Math.ceil(bits / 8), type !== 'sowt') : FIXED_ENCODINGS[type];
  if (!encoding || (encoding === 'u8' && bits > 8)) throw unsupported(`AIFF with ${bits}-bit samples`);
  return { coding: { codec: pcmCodec(encoding, rate, channels, isPlain ? bits : 0) }, frames: u32be(comm, 2) };
}
