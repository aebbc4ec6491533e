/** Tables for a most-significant-bit-first CRC, left-aligned in 32 bits, that take in four bytes a step. */
function buildTables(polynomial: number): Int32Array {
  const tables = new Int32Array(1024);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ polynomial : crc << 1;
    tables[byte] = crc;
  }
  for (let i = 256; i < 1024; i++) tables[i] = (tables[i - 256] << 8) ^ tables[tables[i - 256] >>> 24];
  return tables;
}

type Crc = (bytes: Uint8Array, from: number, to: number, initial?: number) => number;

function defineCrc(width: number, polynomial: number): Crc {
  const shift = 32 - width;
  let built: Int32Array | undefined;
  return (bytes, from, to, initial = 0) => {
    const tables = (built ??= buildTables(polynomial << shift));
    let crc = initial << shift;
    let i = from;
    for (; i + 4 <= to; i += 4) {
      crc =
        tables[768 + ((crc >>> 24) ^ bytes[i])] ^
        tables[512 + (((crc >>> 16) & 255) ^ bytes[i + 1])] ^
        tables[256 + (((crc >>> 8) & 255) ^ bytes[i + 2])] ^
        tables[(crc & 255) ^ bytes[i + 3]];
    }
    for (; i < to; i++) crc = (crc << 8) ^ tables[(crc >>> 24) ^ bytes[i]];
    return crc >>> shift;
  };
}

/** Of FLAC frame headers. */
export const crc8 = defineCrc(8, 0x07);

export const CRC16_POLYNOMIAL = 0x8005;
/** Of FLAC and MPEG audio frames. */
export const crc16 = defineCrc(16, CRC16_POLYNOMIAL);

/** Of Ogg pages. */
export const crc32 = defineCrc(32, 0x04c11db7);

/** A least-significant-bit-first CRC-32 that starts and ends inverted, and takes in eight bytes a step. */
export function defineReflectedCrc(reversedPolynomial: number): (bytes: Uint8Array) => number {
  let built: Int32Array | undefined;
  const build = (): Int32Array => {
    const tables = new Int32Array(2048);
    for (let i = 0; i < tables.length; i++) {
      let crc = i < 256 ? i : tables[i - 256];
      for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ reversedPolynomial : crc >>> 1;
      tables[i] = crc;
    }
    return tables;
  };
  return (bytes) => {
    const tables = (built ??= build());
    let [crc, i] = [-1, 0];
    for (; i + 8 <= bytes.length; i += 8) {
      crc =
        tables[1792 + ((crc & 255) ^ bytes[i])] ^
        tables[1536 + (((crc >>> 8) & 255) ^ bytes[i + 1])] ^
        tables[1280 + (((crc >>> 16) & 255) ^ bytes[i + 2])] ^
        tables[1024 + ((crc >>> 24) ^ bytes[i + 3])] ^
        tables[768 + bytes[i + 4]] ^
        tables[512 + bytes[i + 5]] ^
        tables[256 + bytes[i + 6]] ^
        tables[bytes[i + 7]];
    }
    for (; i < bytes.length; i++) crc = (crc >>> 8) ^ tables[(crc ^ bytes[i]) & 255];
    return ~crc >>> 0;
  };
}
