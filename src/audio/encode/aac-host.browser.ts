export { encodePackets } from './aac-packets.js';
