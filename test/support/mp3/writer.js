// Writes Layer III streams field by field, for what no encoder at hand makes.
import { bandStart, field, PAIR_TABLES, QUAD_TABLES, RATES } from './tables.js';

export const [NORMAL, START, SHORT, STOP] = [0, 1, 2, 3];

/** One channel of one granule. `scalefactors` is a string of bits. `bits` and `bigValues` override the true values. */
const GRANULE = {
  ...{ blockType: NORMAL, isMixed: false, gain: 170, subblockGains: [0, 0, 0], preflag: 0, scalefacScale: 0 },
  ...{ scalefacCompress: 0, scalefactors: '', tables: [15, 15, 15], regionCounts: [7, 7], pairs: [] },
  ...{ quadTable: 0, quads: [], padding: '' },
};

const sign = (value) => (value === 0 ? '' : value < 0 ? '1' : '0');
const toBytes = (bits) => Buffer.from((bits.match(/.{1,8}/g) ?? []).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));

/** The Huffman table that codes a line. */
export function tableAt({ blockType, tables, regionCounts: [first, second] }, rate, line) {
  if (blockType !== NORMAL)
    return tables[Number(line >= (blockType === SHORT ? bandStart(rate, 3, true) : bandStart(rate, 8)))];
  return tables[Number(line >= bandStart(rate, first + 1)) + Number(line >= bandStart(rate, first + second + 2))];
}

function mainData(granule, rate) {
  const pairs = granule.pairs.map((pair, index) => {
    const { side, codes, linbits } = PAIR_TABLES[tableAt(granule, rate, 2 * index)] ?? PAIR_TABLES[0];
    const [x, y] = pair.map((value) => Math.min(Math.abs(value), 15));
    const rest = (value) => (Math.abs(value) >= 15 ? field(Math.abs(value) - 15, linbits) : '') + sign(value);
    return codes[x * side + y] + pair.map(rest).join('');
  });
  const quads = granule.quads.map(
    (quad) => QUAD_TABLES[granule.quadTable][parseInt(quad.map(Math.abs).join(''), 2)] + quad.map(sign).join(''),
  );
  return [granule.scalefactors, ...pairs, ...quads, granule.padding].join('');
}

function sideInfo(granule, bits, isLsf) {
  const { blockType, tables, regionCounts, switchesWindow = blockType !== NORMAL } = granule;
  const each = (values, width) => values.map((value) => field(value, width)).join('');
  return [
    field(granule.bits ?? bits, 12) + field(granule.bigValues ?? granule.pairs.length, 9) + field(granule.gain, 8),
    field(granule.scalefacCompress, isLsf ? 9 : 4) + field(switchesWindow, 1),
    switchesWindow
      ? field(blockType, 2) + field(granule.isMixed, 1) + each(tables.slice(0, 2), 5) + each(granule.subblockGains, 3)
      : each(tables, 5) + field(regionCounts[0], 4) + field(regionCounts[1], 3),
    field(granule.preflag, isLsf ? 0 : 1) + field(granule.scalefacScale, 1) + field(granule.quadTable, 1),
  ].join('');
}

/**
 * Each frame is `{ granules, midSide?, intensity?, scfsi? }`, where `granules` lists the channels of its one or two granules
 * in coded order. Gives the frames' bytes. Each has the lowest bitrate that holds it, with the help of the bit reservoir,
 * or else is in free format with `freeSize` bytes.
 */
export function mp3Frames({ rate, channels, freeSize }, frames) {
  const version = Math.floor(RATES.indexOf(rate) / 3);
  const isLsf = version > 0;
  const kilobits = isLsf
    ? [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160]
    : [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
  const headSize = 4 + (isLsf ? [9, 17] : [17, 32])[channels - 1];
  const sizes = freeSize ? [freeSize] : kilobits.map((count) => Math.floor(((isLsf ? 72000 : 144000) * count) / rate));
  const shares = sizes.map((size) => size - headSize);
  const stream = Buffer.alloc(frames.length * shares.at(-1));
  let [shareStart, dataEnd] = [0, 0];

  const written = frames.map(({ granules, midSide = false, intensity = false, scfsi = [0, 0] }) => {
    granules = granules.map((granule) => ({ ...GRANULE, ...granule }));
    const parts = granules.map((granule) => mainData(granule, rate));
    const data = toBytes(parts.join(''));
    const begin = Math.min(shareStart - dataEnd, isLsf ? 255 : 511);
    const bitrate = shares.findIndex((share) => share >= Math.max(4, data.length - begin));
    if (bitrate < 0 || parts.some(({ length }) => length > 4095)) throw new Error('A frame has too much data');
    dataEnd = shareStart - begin + data.copy(stream, shareStart - begin);
    const mode = channels === 1 ? 3 : midSide || intensity ? 1 : 0;
    const head = [
      field(0x7ff, 11) +
        field([3, 2, 0][version], 2) +
        '011' +
        field(freeSize ? 0 : bitrate + 1, 4) +
        field(RATES.indexOf(rate) % 3, 2),
      '00' + field(mode, 2) + field(midSide, 1) + field(intensity, 1) + '0000',
      isLsf ? field(begin, 8) + field(0, channels) : field(begin, 9) + field(0, channels === 1 ? 5 : 3),
      ...scfsi.slice(0, isLsf ? 0 : channels).map((bits) => field(bits, 4)),
      ...granules.map((granule, index) => sideInfo(granule, parts[index].length, isLsf)),
    ];
    return [toBytes(head.join('')), stream.subarray(shareStart, (shareStart += shares[bitrate]))];
  });
  return written.map((pieces) => Buffer.concat(pieces));
}

/** The same as one file. */
export const mp3File = (format, frames) => Buffer.concat(mp3Frames(format, frames));
