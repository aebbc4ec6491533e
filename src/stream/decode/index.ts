export type { StreamDecodeOptions } from './options.js';
export { PacketDecoder, type PacketDecoderOptions } from './packet-decoder.js';
export { play, type PlayOptions } from './play.js';
export { PushDecoder } from './push-decoder.js';
