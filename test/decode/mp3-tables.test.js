import { expect } from 'chai';
import { expectClose } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { bandStart, PAIR_TABLES, PARTITION_SIZES, PROTOTYPE, QUAD_TABLES, RATES } from '../support/mp3/tables.js';
import { mp3File } from '../support/mp3/writer.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Decodes a mono frame for each two granules, as mpg123 does with its own tables. */
function expectGranulesAsReference(granules) {
  const frames = granules.map((granule) => ({ granules: [granule, {}] }));
  const bytes = mp3File({ rate: 32000, channels: 1 }, frames);
  const [ours, reference] = [decoded(bytes), decoded(bytes, { engine: 'reference' })];
  expect(ours.warnings).to.eql([]);
  expect(reference.data.reduce((peak, value) => Math.max(peak, value))).to.be.above(0.05);
  expectClose(ours.data, reference.data, 4e-6);
}

describe("the MP3 decoder's tables", () => {
  it('has Huffman codes that are complete and free of prefixes', () => {
    for (const codes of [...PAIR_TABLES.slice(1).flatMap((table) => (table ? [table.codes] : [])), ...QUAD_TABLES]) {
      expect(sum(codes.map(({ length }) => 2 ** -length))).to.equal(1);
      const sorted = codes.toSorted();
      expect(sorted.filter((code, index) => index > 0 && code.startsWith(sorted[index - 1]))).to.eql([]);
    }
  });

  it('gives every code of every table the meaning that mpg123 does', () => {
    const pairGranules = PAIR_TABLES.flatMap((table, index) => {
      if (!table) return [];
      const pairs = range(table.side ** 2).map((code) => [Math.floor(code / table.side), -(code % table.side)]);
      const tables = [index, index, index];
      const halves = [pairs.slice(0, 128), pairs.slice(128)].map((half) => ({ tables, pairs: half, gain: 165 }));
      const { most } = table;
      const gain = Math.round(200 - (16 / 3) * Math.log2(most + 1));
      return [
        ...halves,
        {
          tables,
          gain,
          pairs: [
            [most, -most],
            [-(most >> 1), most >> 3],
            [0, most],
          ],
        },
      ];
    });
    const quads = range(81).map((code) => [1, 3, 9, 27].map((place) => (Math.floor(code / place) % 3) - 1));
    expectGranulesAsReference([...pairGranules, { quads, gain: 180 }, { quads, gain: 180, quadTable: 1 }]);
  });

  it('has bands that fill a granule, and a scalefactor for all but the highest', () => {
    for (const rate of RATES) expect([bandStart(rate, 22), bandStart(rate, 13, true)]).to.eql([576, 576]);
    for (const row of range(7)) {
      const counts = range(3).map((shape) => sum(PARTITION_SIZES.slice((row * 3 + shape) * 4).slice(0, 4)));
      expect(counts).to.eql([21, 36, row === 0 ? 35 : 33]);
    }
  });

  it('has a prototype filter that is flat with its neighbour, and stops 90 dB beyond it', () => {
    const response = (subbands) =>
      (PROTOTYPE[256] +
        2 * sum(range(256).map((n) => PROTOTYPE[n] * Math.cos(((256 - n) * Math.PI * subbands) / 32)))) /
      2 ** 22;
    for (const step of range(33))
      expect(response(step / 32) ** 2 + response(1 - step / 32) ** 2).to.be.closeTo(1, 1e-4);
    for (const step of range(245)) expect(Math.abs(response(1.125 + step / 8))).to.be.below(10 ** (-90 / 20));
  });
});
