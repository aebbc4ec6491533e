import { aacCodec } from './aac/aac.js';
import { adpcmCodecs } from './adpcm/adpcm.js';
import { alacCodec } from './alac/alac.js';
import type { Codec } from './codec.js';
import { flacCodec } from './flac/flac.js';
import { mpegCodecs } from './mpeg/mpeg.js';
import { opusCodec } from './opus/opus.js';
import { pcmCodecs } from './pcm/pcm.js';
import { vorbisCodec } from './vorbis/vorbis.js';

export const BUILT_IN_CODECS: readonly Codec[] = [
  ...pcmCodecs,
  ...adpcmCodecs,
  flacCodec,
  ...mpegCodecs,
  vorbisCodec,
  opusCodec,
  aacCodec,
  alacCodec,
];
