const REVERSED_POLYNOMIAL = 0xedb88320;

let built: Int32Array | undefined;

/** The CRC-32 of IEEE 802.3. */
export function crc32Ieee(bytes: Uint8Array): number {
  const table = (built ??= new Int32Array(256).map((_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ REVERSED_POLYNOMIAL : crc >>> 1;
    return crc;
  }));
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}
