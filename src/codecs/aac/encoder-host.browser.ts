export { encodePackets } from './encoder-packets.js';
