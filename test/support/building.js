// Builds and takes apart files, independently of the parsers under test.

export const cat = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : Buffer.from(part))));

export function u32le(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** A copy with `patch` written at `at`. */
export function patched(bytes, at, patch) {
  const copy = Buffer.from(bytes);
  cat(patch).copy(copy, at);
  return copy;
}

/** A seeded generator of numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const more = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((more ^ (more >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function noise(length, seed = 1) {
  const random = seededRandom(seed);
  return Buffer.from(Uint8Array.from({ length }, () => random() * 256));
}

export const chunk = (id, body, size = cat(body).length) => cat(id, u32le(size), body, cat(body).length % 2 ? [0] : []);

export const riff = (...chunks) => chunk('RIFF', cat('WAVE', ...chunks));

export function fmtChunk({ tag = 1, channels = 1, rate = 8000, bits = 16 } = {}) {
  const frame = (channels * bits) / 8;
  return chunk(
    'fmt ',
    cat(
      u32le(tag + channels * 65536),
      u32le(rate),
      u32le((rate * frame) >>> 0),
      u32le((frame & 0xffff) + bits * 65536),
    ),
  );
}

export const int16Bytes = (values) => Buffer.from(Int16Array.from(values).buffer);

/** An ID3v2.3 tag from frames given as `{ TIT2: body }`. */
export function id3v2(frames) {
  const body = cat(
    ...Object.entries(frames).map(([id, data]) => cat(id, u32le(cat(data).length).reverse(), [0, 0], data)),
  );
  return cat(
    'ID3\x03\0\0',
    [21, 14, 7, 0].map((shift) => (body.length >> shift) & 127),
    body,
  );
}

export const ID3V1 = cat('TAG', 'A title'.padEnd(124, '\0'), [255]);

export function apeTag({ withHeader }) {
  const item = cat(u32le(5), u32le(0), 'Title\0hello');
  const edge = (flags) =>
    cat('APETAGEX', u32le(2000), u32le(item.length + 32), u32le(1), u32le(flags), Buffer.alloc(8));
  return withHeader ? cat(edge(0xa0000000), item, edge(0x80000000)) : cat(item, edge(0));
}

export function bitwiseCrc(bytes, width, polynomial) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? polynomial << (32 - width) : 0);
  }
  return crc >>> (32 - width);
}

/** Copies of the pages of an Ogg file, for as long as they follow each other. */
export function oggPages(bytes) {
  const pages = [];
  for (let at = 0; bytes.toString('latin1', at, at + 4) === 'OggS';) {
    const lacing = bytes.subarray(at + 27, at + 27 + bytes[at + 26]);
    pages.push(Buffer.from(bytes.subarray(at, (at += lacing.reduce((sum, size) => sum + size, 27 + lacing.length)))));
  }
  return pages;
}

/** Gives a page its checksum. */
export function sealed(page) {
  if (page.length >= 27) page.writeUInt32LE(bitwiseCrc(page.fill(0, 22, 26), 32, 0x04c11db7), 22);
  return page;
}

/** An Ogg file with the granule position of each audio page changed. */
export function withGranules(bytes, change) {
  const pages = oggPages(bytes).map((page, index, all) => {
    const granule = Number(page.readBigInt64LE(6));
    if (granule > 0) page.writeBigInt64LE(BigInt(change(granule, index, index === all.length - 1)), 6);
    return sealed(page);
  });
  return cat(...pages);
}

/** The packets of an Ogg file with one stream, headers included. */
export function oggPackets(bytes) {
  const packets = [];
  let pieces = [];
  for (const page of oggPages(bytes)) {
    let at = 27 + page[26];
    for (const size of page.subarray(27, at)) {
      pieces.push(page.subarray(at, (at += size)));
      if (size === 255) continue;
      packets.push(cat(...pieces));
      pieces = [];
    }
  }
  return packets;
}

/** A page of whole packets. `flags` is 2 for a stream's first page and 4 for its last. */
export function oggPage(packets, { granule = 0, sequence = 0, serial = 1, flags = 0 } = {}) {
  const lacing = packets.flatMap(({ length }) => [...Array(Math.floor(length / 255)).fill(255), length % 255]);
  const position = Buffer.from(BigInt64Array.of(BigInt(granule)).buffer);
  const fields = [serial, sequence, 0].map(u32le);
  return sealed(cat('OggS\0', [flags], position, ...fields, [lacing.length], lacing, ...packets));
}
