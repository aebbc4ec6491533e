/**
 * The main entry: tensors, datasets and live audio.
 * @module tfjs-audio-io
 */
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
export type { LoadedAudio } from '../audio/decode.js';
export type { DeferredDataset } from '../data/deferred-dataset.js';
export type { AudioBytes } from '../ops/tensors.js';
export type * from '../core/types.js';
