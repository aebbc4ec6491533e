// Builds the MP4, ADTS and ALAC variants that no packaged tool writes, around packets that one did write.

export const bytesOf = (...parts) =>
  Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part, typeof part === 'string' ? 'latin1' : undefined)));

/** Fields of `[value, bits]`, most significant bit first. */
export const bitString = (...fields) =>
  fields.map(([value, bits]) => BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0')).join('');
export const fromBits = (text) => Buffer.from(text.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
const unsigned =
  (bits) =>
  (...values) =>
    values.map((value) => fromBits(bitString([value, bits])));
export const [u8, u16, u32, u64] = [8, 16, 32, 64].map(unsigned);

export function box(type, ...content) {
  const body = bytesOf(content);
  return bytesOf(u32(body.length + 8), type, body);
}

const ftyp = box('ftyp', 'isom', u32(0));
const sum = (packets) => packets.reduce((total, packet) => total + packet.length, 0);

/** The frames of an ADTS file without checksums. */
export function adtsFrames(file) {
  const frames = [];
  for (let at = 0; at < file.length;) frames.push(file.subarray(at, (at += (file.readUInt32BE(at + 2) >> 5) & 0x1fff)));
  return frames;
}

/** The raw data blocks of such a file. */
export const aacPackets = (file) => adtsFrames(file).map((frame) => frame.subarray(7));

/** A frame in the format of the frame `model`. Checksums are left zero. */
export function adtsFrame(model, blocks, hasCrc = false) {
  const crc = hasCrc ? u16(0) : [];
  const positions = blocks.slice(1).map((_, i) => u16(sum(blocks.slice(0, i + 1)) + 2 * (i + 1)));
  const body = bytesOf(
    hasCrc ? positions : [],
    crc,
    blocks.map((block) => [block, blocks.length > 1 ? crc : []]),
  );
  const fixed = (model.readUInt32BE(0) >>> 2) & ~(hasCrc ? 0x4000 : 0);
  return bytesOf(fromBits(bitString([fixed, 30], [body.length + 7, 13], [0x7ff, 11], [blocks.length - 1, 2])), body);
}

export function soundEntry(type, { rate, channels, bits = 16 }, ...boxes) {
  return box(type, u32(0), u16(0, 1), u32(0, 0), u16(channels, bits, 0, 0, rate, 0), boxes);
}

/** QuickTime's version 2 description of 16-bit integers. */
export function lpcmEntry({ rate, channels, isBigEndian }) {
  const exactRate = Buffer.alloc(8);
  exactRate.writeDoubleBE(rate);
  const format = u32(channels, 0x7f000000, 16, isBigEndian ? 14 : 12, 2 * channels, 1);
  return box('lpcm', u32(0), u16(0, 1, 2, 0), u32(0), u16(3, 16, -2, 0), u32(0x10000, 72), exactRate, format);
}

export function aacEntry(format, config) {
  const descriptor = (tag, ...content) => bytesOf(u8(tag, bytesOf(content).length), content);
  const decoder = descriptor(4, u8(0x40, 0x15), Buffer.alloc(11), descriptor(5, config));
  return soundEntry('mp4a', format, box('esds', u32(0), descriptor(3, u16(1), u8(0), decoder, descriptor(6, u8(2)))));
}

export function itunSmpb(delay, padding, samples) {
  const hex = (value, digits) => value.toString(16).padStart(digits, '0');
  const text = ` 00000000 ${hex(delay, 8)} ${hex(padding, 8)} ${hex(samples, 16)}`;
  const item = box(
    '----',
    box('mean', u32(0), 'com.apple.iTunes'),
    box('name', u32(0), 'iTunSMPB'),
    box('data', u32(1, 0), text),
  );
  return box('udta', box('meta', u32(0), box('hdlr', u32(0, 0), 'mdirappl', Buffer.alloc(9)), box('ilst', item)));
}

/** A movie box with one track, whose time scale is `rate`. `edits` are pairs of a length and a start. */
function movie({ rate, entries, edits, extra = [] }, duration, tables) {
  const matrix = u32(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000);
  const elst =
    edits &&
    box(
      'elst',
      u32(0, edits.length),
      edits.map(([length, start, speed = 1]) => u32(length, start, speed << 16)),
    );
  const dinf = box('dinf', box('dref', u32(0, 1), box('url ', u32(1))));
  const stbl = box('stbl', box('stsd', u32(0, entries.length), entries), tables);
  const mdhd = box('mdhd', u32(0, 0, 0, rate, duration, 0x55c40000));
  const mdia = box('mdia', mdhd, box('hdlr', u32(0, 0), 'soun', Buffer.alloc(13)), box('minf', dinf, stbl));
  const tkhd = box('tkhd', u32(3, 0, 0, 1, 0, duration, 0, 0, 0, 0x1000000), matrix, u32(0, 0));
  const mvhd = box('mvhd', u32(0, 0, 0, rate, duration, 0x10000, 0x1000000, 0, 0), matrix, Buffer.alloc(24), u32(2));
  return box('moov', mvhd, box('trak', tkhd, elst ? box('edts', elst) : [], mdia), extra);
}

/** A file with its index first and two chunks. `tables` replaces boxes of the sample table, by type. */
export function mp4File(options) {
  const { packets, duration = 1024, wide, mdatSize, sizeBits = 32, secondDescription = 1, tables = {} } = options;
  const { durations } = options;
  const half = packets.length >> 1;
  const sizes = fromBits(packets.map(({ length }) => bitString([length, sizeBits])).join(''));
  const header = wide
    ? bytesOf(u32(1), 'mdat', u64(16 + sum(packets)))
    : bytesOf(u32(mdatSize ?? 8 + sum(packets)), 'mdat');
  const moov = (start) => {
    const offsets = [start, start + sum(packets.slice(0, half))];
    const boxes = {
      stts: durations
        ? u32(0, packets.length, ...durations.flatMap((each) => [1, each]))
        : u32(0, 1, packets.length, duration),
      stsc: u32(0, 2, 1, half, 1, 2, packets.length - half, secondDescription),
      [sizeBits === 32 ? 'stsz' : 'stz2']: [u32(0, sizeBits % 32, packets.length), sizes],
      [wide ? 'co64' : 'stco']: [u32(0, 2), (wide ? u64 : u32)(...offsets)],
      ...tables,
    };
    return movie(
      options,
      durations?.reduce((total, each) => total + each) ?? packets.length * duration,
      Object.entries(boxes).map(([type, body]) => box(type, body)),
    );
  };
  return bytesOf(ftyp, moov(ftyp.length + moov(0).length + header.length), header, packets);
}

/** The header of a fragmented file. */
export function initSegment(options) {
  const tables = [...['stts', 'stsc', 'stco'].map((type) => box(type, u32(0, 0))), box('stsz', u32(0, 0, 0))];
  return bytesOf(ftyp, movie({ ...options, extra: box('mvex', box('trex', u32(0, 1, 1, 1024, 0, 0))) }, 0, tables));
}

/** A DASH media segment. */
export function segment({ sequence, time, packets, durations = packets.map(() => 1024), description = 1 }) {
  const moof = (offset) => {
    const trun = box(
      'trun',
      u32(0x301, packets.length, offset),
      packets.map(({ length }, i) => u32(durations[i], length)),
    );
    const traf = box('traf', box('tfhd', u32(0x20002, 1, description)), box('tfdt', u32(0x1000000), u64(time)), trun);
    return box('moof', box('mfhd', u32(0, sequence)), traf);
  };
  return bytesOf(box('styp', 'msdh', u32(0)), moof(moof(0).length + 8), box('mdat', packets));
}
