/**
 * The core with no format or codec until the program includes some.
 * @module tfjs-audio-io/core/slim
 */
export * from './calls.js';
export { include } from '../resource/include.js';

export { adts as adtsFormat, loas as loasFormat } from '../formats/aac/adts.js';
export { aiff as aiffFormat } from '../formats/aiff/aiff.js';
export { au as auFormat } from '../formats/au/au.js';
export { caf as cafFormat } from '../formats/caf/caf.js';
export { flac as flacFormat } from '../formats/flac/flac.js';
export { matroska as matroskaFormat } from '../formats/matroska/matroska.js';
export { mp4 as mp4Format } from '../formats/mp4/mp4.js';
export { mpeg as mpegFormat } from '../formats/mpeg/mpeg.js';
export { ogg as oggFormat } from '../formats/ogg/ogg.js';
export { sphere as sphereFormat } from '../formats/sphere/sphere.js';
export { transportStream as transportStreamFormat } from '../formats/ts/ts.js';
export { w64 as w64Format } from '../formats/w64/w64.js';
export { wav as wavFormat } from '../formats/wav/wav.js';

export { aacCodec } from '../codecs/aac/aac.js';
export { adpcmCodecs } from '../codecs/adpcm/adpcm.js';
export { alacCodec } from '../codecs/alac/alac.js';
export { flacCodec } from '../codecs/flac/flac.js';
export { mpegCodecs } from '../codecs/mpeg/mpeg.js';
export { opusCodec } from '../codecs/opus/opus.js';
export { pcmCodecs } from '../codecs/pcm/pcm.js';
export { vorbisCodec } from '../codecs/vorbis/vorbis.js';
