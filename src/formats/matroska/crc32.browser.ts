import { defineReflectedCrc } from '../crc.js';

/** The CRC-32 of IEEE 802.3. */
export const crc32Ieee = defineReflectedCrc(0xedb88320);
