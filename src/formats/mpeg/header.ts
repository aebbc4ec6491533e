/** An MPEG audio frame header (ISO/IEC 11172-3 and 13818-3). */
export interface MpegHeader {
  /** The four header bytes. */
  word: number;
  layer: 1 | 2 | 3;
  /** MPEG-2 or 2.5: the lower sampling frequencies. */
  isLsf: boolean;
  rate: number;
  channels: number;
  /** Bits a second; 0 for a free-format frame whose size is not known. */
  bitrate: number;
  samples: number;
  /** The frame's size in bytes; 0 in the same case. */
  size: number;
  hasCrc: boolean;
  /** Where the side information starts. */
  bodyStart: number;
  /** The bytes of Layer III side information. */
  sideInfoSize: number;
}

export const MPEG_HEADER_SIZE = 4;
export const MPEG_MAX_FRAME_SIZE = 2881;
export const MPEG_NO_CRC_BIT = 0x10000;
/** Added to a header's word, gives the next higher bitrate. */
export const MPEG_BITRATE_STEP = 0x1000;
/** Sync word, version, layer and sampling frequency. */
const STREAM_BITS = 0xfffe0c00;

const MPEG1_KBPS = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];
const LSF_LAYER1_KBPS = [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256];
const LSF_KBPS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MPEG1_RATES = [44100, 48000, 32000];

/** The header that these four bytes hold, if they are one. `freeSize` is a free-format stream's unpadded frame size. */
export function parseMpegHeader(word: number, freeSize = 0): MpegHeader | undefined {
  const version = (word >> 19) & 3;
  const layer = 4 - ((word >> 17) & 3);
  const bitrateIndex = (word >> 12) & 15;
  const rateIndex = (word >> 10) & 3;
  if (word >>> 21 !== 0x7ff || version === 1 || layer === 4 || bitrateIndex === 15 || rateIndex === 3) return undefined;

  const isLsf = version !== 3;
  const rate = MPEG1_RATES[rateIndex] >> (version === 0 ? 2 : 3 - version);
  const samples = layer === 1 ? 384 : layer === 3 && isLsf ? 576 : 1152;
  const kbps = (isLsf ? (layer === 1 ? LSF_LAYER1_KBPS : LSF_KBPS) : MPEG1_KBPS[layer - 1])[bitrateIndex];
  const bitrate = kbps * 1000 || Math.ceil((freeSize * 8 * rate) / samples);
  const slotSize = layer === 1 ? 4 : 1;
  const slots = Math.floor((samples * bitrate) / (8 * slotSize * rate)) + ((word >> 9) & 1);
  const channels = ((word >> 6) & 3) === 3 ? 1 : 2;
  const hasCrc = (word & MPEG_NO_CRC_BIT) === 0;
  return {
    word,
    layer: layer as 1 | 2 | 3,
    isLsf,
    rate,
    channels,
    bitrate,
    samples,
    size: bitrate === 0 ? 0 : slots * slotSize,
    hasCrc,
    bodyStart: MPEG_HEADER_SIZE + (hasCrc ? 2 : 0),
    sideInfoSize: isLsf ? (channels === 1 ? 9 : 17) : channels === 1 ? 17 : 32,
  };
}

/** Whether two frames have the same version, layer, rate and channel count. */
export function isSameStream(a: MpegHeader, b: MpegHeader): boolean {
  return ((a.word ^ b.word) & STREAM_BITS) === 0 && a.channels === b.channels;
}

/** The mean frame size at a header's bitrate. Padding slots keep a constant-bitrate stream on it. */
export function meanFrameSize({ samples, bitrate, rate }: MpegHeader): number {
  return (samples * bitrate) / (8 * rate);
}
