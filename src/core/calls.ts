// All of the core but its formats and codecs.
export { AudioError } from '../common/errors.js';
export { DEFAULT_LIMITS } from '../common/limits.js';
export { registerCodec } from '../codecs/registry.js';
export { registerFormat } from '../formats/registry.js';
export { decodeStream } from '../stream/decode/decode-stream.js';
export { decode, info, load } from './decode.js';
export { encodeAac, encodeFlac, encodeMp3, encodeVorbis, encodeWav } from './encode.js';
export { open, openSync } from './lazy-audio.js';
export { logMelSpectrogram, mfcc, resample } from './signal.js';
/** Parts for live audio, on Web Streams. */
export * as stream from '../stream/index.js';

export type * from './types.js';
export type { AacOptions } from '../codecs/aac/encoder.js';
export type { FlacOptions } from '../codecs/flac/encoder.js';
export type { Mp3Options } from '../codecs/mpeg/encoder.js';
export type { VorbisOptions } from '../codecs/vorbis/encoder.js';
export type { LogMelOptions } from '../dsp/log-mel.js';
export type { CepstrumOptions } from '../dsp/mfcc.js';
export type { WavOptions } from '../formats/wav/write.js';
export type { AudioClip, SamplesOf } from './clip.js';
export type { EncodedBytes } from './decode.js';
export type { LazyAudio } from './lazy-audio.js';
export type { Features } from './signal.js';
