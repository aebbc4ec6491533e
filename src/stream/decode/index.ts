export type { StreamDecodeOptions } from './options.js';
export { PacketDecoder, type PacketDecoderOptions } from './packet-decoder.js';
export { PushDecoder } from './push-decoder.js';
