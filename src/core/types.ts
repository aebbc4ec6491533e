// The types that the core and the tensor layer both export.
export type { Codec, Decoder, Needs, Pcm, Reduction } from '../codecs/codec.js';
export type { Speaker } from '../common/speakers.js';
export type { Advice, AudioErrorCode, AudioErrorDetails } from '../common/errors.js';
export type { Limits } from '../common/limits.js';
export type { Samples, SampleType } from '../dsp/samples.js';
export type {
  CodecConfig,
  Container,
  Format,
  Loop,
  OpenContext,
  Packet,
  PacketReader,
  Tags,
  Track,
  TrackIndex,
} from '../formats/format.js';
export type { PcmEncoding } from '../formats/pcm/encodings.js';
export type { RawFormat } from '../formats/pcm/raw.js';
export type { DecodeOptions, LoadOptions, OpenOptions, ReadOptions, ShapeOptions } from '../resource/options.js';
export type { AudioInfo, AudioSpec, TrackInfo } from '../resource/spec.js';
export type { ByteSource } from '../source/byte-source.js';
export type { Input, Parser } from '../source/input.js';
export type { AudioSource, SourceOptions } from '../source/open.js';
export type { HeaderList } from '../source/options.js';
export type { AudioBlock } from '../stream/block.js';
export type { ByteChunks } from '../stream/decode/decode-stream.js';
export type { PlainWave } from './clip.js';
export type { StreamSource } from './stream-source.js';
