import { corrupt, unsupported } from '../../common/errors.js';
import type { BlockCoding } from './block-coding.js';

/** Apple's IMA4 packs each channel's 64 samples in 34 bytes. */
export const IMA4_SAMPLES = 64;
export const IMA4_BYTES = 34;
/** In WAV, each channel's IMA header is one 32-bit word, and the channels then take turns a word at a time. */
export const IMA_WORD_BYTES = 4;
export const MS_HEADER_BYTES = 7;

/** The samples in a block of IMA ADPCM: one in the header, and eight in each word. */
export function imaBlockSamples(bytes: number, channels: number): number {
  const words = Math.floor(bytes / (IMA_WORD_BYTES * channels));
  if (words === 0) return 0;
  // One channel has no turns to take, so it may stop inside a word.
  return 1 + (channels === 1 ? 2 * (bytes - IMA_WORD_BYTES) : 8 * (words - 1));
}

/** The samples in a block of Microsoft ADPCM: two in the header, and two in each further byte. */
export function msBlockSamples(bytes: number, channels: number): number {
  const codeBytes = bytes - MS_HEADER_BYTES * channels;
  return codeBytes < 0 ? 0 : 2 + Math.floor((2 * codeBytes) / channels);
}

/** IMA ADPCM as QuickTime, AIFF-C and CAF store it. */
export function ima4Coding(rate: number, channels: number): BlockCoding {
  const codec = { name: 'adpcm_ima_qt', rate, channels, bitDepth: 16, blockBytes: IMA4_BYTES * channels };
  return { codec, blockSamples: IMA4_SAMPLES };
}

/** The fields of a WAV header that describe ADPCM. */
interface WaveAdpcm {
  rate: number;
  channels: number;
  blockBytes: number;
  bits: number;
  /** 0 if the header does not say. */
  blockSamples: number;
}

/** IMA (DVI) ADPCM as WAV stores it. */
export function imaCoding(header: WaveAdpcm): BlockCoding {
  if (header.bits !== 4) throw unsupported(`${header.bits}-bit IMA ADPCM`);
  return waveCoding('adpcm_ima_wav', header, imaBlockSamples, []);
}

/** Microsoft ADPCM. `predictors` holds the header's pairs of 16-bit little-endian coefficients, if any. */
export function msCoding(header: WaveAdpcm, predictors: Uint8Array): BlockCoding {
  // Writers disagree on how to interleave more.
  if (header.channels > 2) throw unsupported(`Microsoft ADPCM with ${header.channels} channels`);
  return waveCoding('adpcm_ms', header, msBlockSamples, [predictors]);
}

function waveCoding(
  name: string,
  { rate, channels, blockBytes, blockSamples: declared }: WaveAdpcm,
  samplesIn: typeof imaBlockSamples,
  headers: Uint8Array[],
): BlockCoding {
  const blockSamples = samplesIn(blockBytes, channels);
  if (declared > 0 && declared !== blockSamples % 2 ** 16) {
    throw corrupt(`The ADPCM header declares ${declared} samples a block, but its blocks hold ${blockSamples}`);
  }
  return {
    codec: { name, rate, channels, bitDepth: 16, blockBytes, headers },
    blockSamples,
    shortBlockSamples: (bytes) => samplesIn(bytes, channels),
  };
}
