import '../resource/built-in.js';

/** Decoding, lazy access, signal ops, encoders and datasets. */
export * as audio from './audio.js';
/** The decode ops without shaping, and TensorFlow's feature ops. */
export * as ops from './ops.js';
/** Parts for live audio, on Web Streams. */
export * as stream from './stream.js';

export { registerGraphOps } from '../audio/graph/register.js';
export { registerCodec } from '../codecs/registry.js';
export { AudioError } from '../common/errors.js';
export { DEFAULT_LIMITS } from '../common/limits.js';
export { registerFormat } from '../formats/registry.js';
export { ready } from './ready.js';

export type { GraphNode, GraphOp } from '../audio/graph/node.js';
export type { GraphOpRegistry } from '../audio/graph/register.js';
export type { LoadedAudio } from '../audio/load.js';
export type { Codec, Decoder, Needs, Pcm, Reduction } from '../codecs/codec.js';
export type { Speaker } from '../common/speakers.js';
export type { Advice, AudioErrorCode, AudioErrorDetails } from '../common/errors.js';
export type { Limits } from '../common/limits.js';
export type { DeferredDataset } from '../data/deferred-dataset.js';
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
export type { AudioBytes } from '../ops/tensors.js';
export type { LoadOptions } from '../resource/decode.js';
export type { DecodeOptions, OpenOptions, ReadOptions, ShapeOptions } from '../resource/options.js';
export type { AudioInfo, AudioSpec, TrackInfo } from '../resource/spec.js';
export type { ByteSource } from '../source/byte-source.js';
export type { Input, Parser } from '../source/input.js';
export type { AudioSource, SourceOptions } from '../source/open.js';
export type { HeaderList } from '../source/options.js';
export type { AudioBlock } from '../stream/block.js';
export type { ByteChunks } from '../stream/decode/decode-stream.js';
export type { PlainWave } from '../core/clip.js';
export type { StreamSource } from '../core/stream-source.js';
