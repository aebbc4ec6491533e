import { checkChoice, checkInteger } from '../../common/arguments.js';
import type { Input } from '../../source/input.js';
import type { Container } from '../format.js';
import { blockTrack } from './block-track.js';
import { PCM_SAMPLE_BYTES, pcmCodec, type PcmEncoding } from './encodings.js';

/** Describes PCM that has no header. */
export interface RawFormat {
  /** How each sample is stored. */
  encoding: PcmEncoding;
  /** Samples a second. */
  rate: number;
  /** Interleaved channels. */
  channels: number;
}

export function openRaw(input: Input, format: RawFormat): Container {
  const codec = pcmCodec(
    checkChoice('format.encoding', format.encoding, Object.keys(PCM_SAMPLE_BYTES) as PcmEncoding[]),
    checkInteger('format.rate', format.rate, 1),
    checkInteger('format.channels', format.channels, 1),
  );
  return { name: 'raw', tracks: [blockTrack(input, { codec, start: 0, stop: input.size, isBare: true })] };
}
