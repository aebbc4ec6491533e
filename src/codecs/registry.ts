import { invalidArgument } from '../common/arguments.js';
import { aacCodec } from './aac/aac.js';
import { adpcmCodecs } from './adpcm/adpcm.js';
import { alacCodec } from './alac/alac.js';
import type { Codec } from './codec.js';
import { flacCodec } from './flac/flac.js';
import { mpegCodecs } from './mpeg/mpeg.js';
import { opusCodec } from './opus/opus.js';
import { pcmCodecs } from './pcm/pcm.js';
import { vorbisCodec } from './vorbis/vorbis.js';

const codecs: Codec[] = [
  ...pcmCodecs,
  ...adpcmCodecs,
  flacCodec,
  ...mpegCodecs,
  vorbisCodec,
  opusCodec,
  aacCodec,
  alacCodec,
];

/** Adds a codec, ahead of the built-in ones. It applies to this thread only, not to dataset workers. */
export function registerCodec(codec: Codec): void {
  if (!Array.isArray(codec?.names) || typeof codec.createDecoder !== 'function') {
    throw invalidArgument('codec', 'an object with names and createDecoder()', codec);
  }
  codecs.unshift(codec);
}

export function findCodec(name: string): Codec | undefined {
  return codecs.find((codec) => codec.names.includes(name));
}

/** Every codec loads synchronously on first use, so there is nothing to wait for. */
export async function loadCodecs(): Promise<void> {}
