export { encodeAac, encodeFlac, encodeMp3, encodeVorbis, encodeWav } from './tensors.js';
export type { AacOptions } from './aac.js';
export type { FlacOptions } from './flac.js';
export type { Mp3Options } from './mp3.js';
export type { VorbisOptions } from './vorbis.js';
export type { WavOptions } from '../../formats/wav/write.js';
