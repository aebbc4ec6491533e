let zlib: typeof import('node:zlib') | undefined;

/** The CRC-32 of IEEE 802.3. An exact length takes the checksum of a whole file, and zlib is far faster than a table. */
export function crc32Ieee(bytes: Uint8Array): number {
  zlib ??= process.getBuiltinModule('node:zlib');
  return zlib.crc32(bytes);
}
