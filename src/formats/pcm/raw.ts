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

/** The format that a telephony or RTP MIME type such as `audio/L16; rate=16000` describes, if it is one. */
export function rawFormatOfMimeType(mimeType: string): RawFormat | undefined {
  const [, type] = /^\s*audio\/(l16|l24|pcmu|pcma)\s*(;|$)/.exec(mimeType) ?? [];
  if (!type) return undefined;
  const encoding = ({ l16: 's16be', l24: 's24be', pcmu: 'mulaw', pcma: 'alaw' } as const)[type as 'l16'];
  const rate = Number(/\brate=(\d+)/.exec(mimeType)?.[1] ?? (type.startsWith('pcm') ? 8000 : NaN));
  return { encoding, rate, channels: Number(/\bchannels=(\d+)/.exec(mimeType)?.[1] ?? 1) };
}

export function openRaw(input: Input, format: RawFormat): Container {
  const codec = pcmCodec(
    checkChoice('format.encoding', format.encoding, Object.keys(PCM_SAMPLE_BYTES) as PcmEncoding[]),
    checkInteger('format.rate', format.rate, 1),
    checkInteger('format.channels', format.channels, 1),
  );
  return { name: 'raw', tracks: [blockTrack(input, { codec, start: 0, stop: input.size })] };
}
