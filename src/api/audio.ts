export { AudioIOTensor } from '../audio/audio-io-tensor.js';
export { decode, decodeAac, decodeFlac, decodeMp3, decodeOpus, decodeVorbis, decodeWav } from '../audio/decode.js';
export { info } from '../audio/info.js';
export { load } from '../audio/load.js';
export { fixShape, toMono } from '../audio/shape.js';
export { decodeStream } from '../stream/decode/decode-stream.js';
export * from '../audio/signal/index.js';
export * from '../audio/encode/index.js';
export * from '../data/index.js';
