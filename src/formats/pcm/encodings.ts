import type { CodecConfig } from '../format.js';

/** Bytes a sample, by the name that ffmpeg gives the encoding. */
export const PCM_SAMPLE_BYTES = {
  u8: 1,
  s8: 1,
  alaw: 1,
  mulaw: 1,
  s16le: 2,
  s16be: 2,
  s24le: 3,
  s24be: 3,
  s32le: 4,
  s32be: 4,
  f32le: 4,
  f32be: 4,
  f64le: 8,
  f64be: 8,
} as const;

/** How uncompressed samples are stored. */
export type PcmEncoding = keyof typeof PCM_SAMPLE_BYTES;

/** The encoding of signed integers or floats of this width, if we have one. */
export function pcmEncoding(kind: 's' | 'f', bytes: number, bigEndian: boolean): PcmEncoding | undefined {
  const name = `${kind}${bytes * 8}${bytes === 1 ? '' : bigEndian ? 'be' : 'le'}`;
  return name in PCM_SAMPLE_BYTES ? (name as PcmEncoding) : undefined;
}

/** `significantBits` counts when integers stand left-justified in wider slots. */
export function pcmCodec(
  encoding: PcmEncoding,
  rate: number,
  channels: number,
  significantBits = 0,
): CodecConfig & { blockBytes: number } {
  const slotBits = PCM_SAMPLE_BYTES[encoding] * 8;
  const isNarrower = /^[su]/.test(encoding) && significantBits > 0 && significantBits < slotBits;
  const bitDepth = encoding.endsWith('law') ? 16 : isNarrower ? significantBits : slotBits;
  return { name: `pcm_${encoding}`, rate, channels, bitDepth, blockBytes: PCM_SAMPLE_BYTES[encoding] * channels };
}
