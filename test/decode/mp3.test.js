import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { mpegCodecs } from '#internal/codecs/mpeg/mpeg.js';
import { audio } from '../../dist/index.js';
import { expectClose, take } from '../support/assertions.js';
import { int16Bytes, noise, seededRandom } from '../support/building.js';
import { decoded, expectAsWhole } from '../support/decoding.js';
import { fixture, fixtures } from '../support/fixtures.js';
import { randomFrames } from '../support/mp3/random.js';
import { RATES } from '../support/mp3/tables.js';
import { mp3File, SHORT } from '../support/mp3/writer.js';
import { needs, run } from '../support/tools.js';

const MP3_FIXTURES = fixtures.filter(({ codec, container }) => codec === 'mp3' && container === 'mp3');
const peak = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const randomFile = (count, options) => mp3File(options, randomFrames(count, options));

function expectAsMpg123(bytes, what) {
  const [ours, reference] = [decoded(bytes), decoded(bytes, { engine: 'reference' })];
  expect(ours.warnings, what).to.eql([]);
  expectClose(ours.data, reference.data, 1e-5, what);
}

describe('the MP3 decoder', () => {
  it('agrees with mpg123 on every sample of the fixtures', () => {
    for (const { name } of MP3_FIXTURES.filter(({ file, by }) => by === 'mpg123' || !file.startsWith('mixed'))) {
      expectClose(decoded(fixture(name)).data, decoded(fixture(name), { engine: 'reference' }).data, 1e-5, name);
    }
  });

  for (const rate of RATES) {
    it(`agrees with mpg123 on random frames at ${rate} Hz`, () => {
      // mpg123 gets mixed blocks wrong in MPEG-2.5, and with MPEG-2's intensity stereo.
      const mixed = rate >= 16000;
      for (const options of [
        { channels: 1, mixed },
        { channels: 2, mixed },
        { channels: 2, intensity: true, mixed: rate >= 32000 },
      ]) {
        expectAsMpg123(randomFile(24, { rate, seed: rate, ...options }), JSON.stringify(options));
      }
    });
  }

  it('keeps the long bands of a mixed block long at 8 kHz, where they fill four subbands', () => {
    const pairs = Array.from({ length: 32 }, (_, index) => [index % 7, -(index % 5)]);
    const file = (block) => mp3File({ rate: 8000, channels: 1 }, Array(6).fill({ granules: [{ pairs, ...block }] }));
    const expected = decoded(file({}), { engine: 'reference' }).data;
    expectClose(decoded(file({ blockType: SHORT, isMixed: true })).data, expected, 1e-6);
  });

  it('decodes a granule of less than a byte, as Shine writes at low bitrates', () => {
    const tiny = { tables: [13, 0, 0], pairs: [[1, -1]], gain: 200 };
    const file = (granule) => mp3File({ rate: 44100, channels: 1 }, Array(6).fill({ granules: [granule, granule] }));
    // mpg123 drops such a granule, unless zeros make it longer.
    const expected = decoded(file({ ...tiny, quads: Array(20).fill([0, 0, 0, 0]) }), { engine: 'reference' }).data;
    expect(peak(expected)).to.be.above(0.1);
    expectClose(decoded(file(tiny)).data, expected, 1e-6);
  });

  describe("in MPEG-2's intensity stereo", () => {
    const left = { pairs: Array.from({ length: 280 }, (_, index) => [index % 3, -1]) };
    const file = (frame) => mp3File({ rate: 22050, channels: 2 }, Array(6).fill(frame));
    /** Four bits for the position of each of the 21 bands. */
    const at = (position) => ({ scalefacCompress: 2 * (4 * 36 + 4 * 6 + 4), scalefactors: position.repeat(21) });

    it('takes the highest position to mean none', () => {
      for (const midSide of [false, true]) {
        const expected = decoded(file({ granules: [left, {}], midSide }), { engine: 'reference' }).data;
        expectClose(decoded(file({ granules: [left, at('1111')], midSide, intensity: true })).data, expected, 1e-6);
      }
    });

    it('takes a position of no bits for the centre', () => {
      const alone = decoded(file({ granules: [left, {}] }), { engine: 'reference' }).data;
      const expected = alone.map((_, index) => alone[index - (index % 2)]);
      expectClose(decoded(file({ granules: [left, { quads: [[0, 0, 0, 0]] }], intensity: true })).data, expected, 1e-6);
    });

    it('pans to position 7, which means none only in MPEG-1', () => {
      const alone = decoded(file({ granules: [left, {}] }), { engine: 'reference' }).data;
      const expected = alone.map((value, index) => (index % 2 === 0 ? value * 0.5 : alone[index - 1]));
      expectClose(decoded(file({ granules: [left, at('0111')], intensity: true })).data, expected, 1e-6);
    });
  });

  it('gives the same bits for a slice as for the whole, whatever it leaves out', () => {
    const random = seededRandom(3);
    for (const rate of [44100, 22050]) {
      const bytes = randomFile(rate < 32000 ? 80 : 40, { rate, channels: 2, intensity: true, mixed: true });
      for (const options of [
        {},
        { mono: true },
        { rate: 16000, mono: true },
        { rate: 8000 },
        { rate: 8000, mono: true },
      ]) {
        const {
          data,
          shape: [samples, channels],
        } = decoded(bytes, options);
        const lazy = new audio.AudioIOTensor(bytes, options);
        for (let count = 0; count < 12; count++) {
          const start = Math.floor(random() * (samples - 700));
          expectClose(
            take(lazy.read(start, start + 700)).data,
            data.subarray(start * channels, (start + 700) * channels),
          );
        }
      }
    }
  });

  it('finds a full reservoir after a seek, however small the frames that hold it', () => {
    for (const format of [
      ...RATES.map((rate) => ({ rate, channels: 2 })),
      { rate: 48000, channels: 2, freeSize: 48 },
    ]) {
      const granules = (granule) => ({ granules: Array(format.rate < 32000 ? 2 : 4).fill(granule) });
      const quiet = Array(100).fill(granules({}));
      const bytes = mp3File(format, [...quiet, granules({ pairs: Array(80).fill([3, -5]) }), ...quiet.slice(0, 3)]);
      const { data, shape } = decoded(bytes);
      const start = shape[0] - 3 * (shape[0] / 104);
      expect(peak(data.subarray(2 * start))).to.be.above(0.01);
      expectClose(decoded(bytes, { start }).data, data.subarray(2 * start));
    }
  });

  describe('when less than all is needed', () => {
    const reduce = (rate, channels, needs) => mpegCodecs[0].reduce({ name: 'mp3', rate, channels }, needs);

    it('synthesises at the lowest rate that holds the subbands', () => {
      const stepFor = (bandwidth, maxStep) => reduce(48000, 1, { mono: false, bandwidth, maxStep }).step;
      expect([stepFor(4400, 4), stepFor(4400, 2), stepFor(5900, 4), stepFor(8800, 2), stepFor(11900, 2)]).to.eql([
        4, 2, 2, 2, 1,
      ]);
      expect(reduce(48000, 1, { mono: true, bandwidth: Infinity, maxStep: 1 })).to.equal(undefined);
    });

    it("does not fold down the filter bank's images of a bass note far above full scale", () => {
      const granule = {
        tables: [31, 31, 31],
        pairs: [
          [0, 8000],
          [-8000, 0],
        ],
        gain: 153,
      };
      const bytes = mp3File({ rate: 44100, channels: 1 }, Array(24).fill({ granules: [granule, granule] }));
      expect(peak(decoded(bytes).data)).to.be.above(10);
      for (const rate of [8000, 16000]) expectAsWhole(bytes, { rate }, 'bass');
    });

    it('mixes and band-limits every kind of block and stereo', () => {
      for (const rate of [48000, 44100, 22050]) {
        for (const intensity of [false, true]) {
          const bytes = randomFile(40, { rate, channels: 2, mixed: true, intensity });
          for (const options of [
            { mono: true },
            { rate: 16000, mono: true },
            { rate: 8000, mono: true },
            { rate: 8000 },
          ]) {
            expectAsWhole(bytes, options, `${rate} Hz`);
          }
        }
      }
    });
  });

  describe("on LAME's output", () => {
    let folder;
    before(function () {
      needs(this, 'lame');
      folder = mkdtempSync(join(tmpdir(), 'tfio-mp3-'));
    });
    after(() => folder && rmSync(folder, { recursive: true }));

    const SIGNALS = {
      noise: (length) => Array.from(noise(length), (byte) => byte / 128 - 1),
      /** Plucked notes, panned a little, which bring out short blocks and MS stereo. */
      music: (length, channels) =>
        Array.from({ length }, (_, index) => {
          const [note, time] = [Math.floor(index / channels / 5000), Math.floor(index / channels) % 5000];
          const partials = [1, 2, 3, 5, 8, 13, 21].map(
            (n) => Math.sin(n * time * (0.05 + 0.013 * note)) / Math.sqrt(n),
          );
          return (index % channels ? 0.2 : 0.25) * Math.exp(-time / 900) * partials.reduce((sum, value) => sum + value);
        }),
    };

    function lame(signal, rate, mode, ...options) {
      const channels = mode === 'm' ? 1 : 2;
      const pcm = int16Bytes(Array.from(SIGNALS[signal](30000 * channels, channels), (value) => value * 29000));
      const path = join(folder, 'out.mp3');
      run(
        'lame',
        ['--quiet', '-r', '-s', `${rate / 1000}`, '--resample', `${rate / 1000}`, '-m', mode, ...options, '-', path],
        pcm,
      );
      const bytes = readFileSync(path);
      expect(peak(decoded(bytes).data)).to.be.above(0.1);
      return bytes;
    }

    for (const [index, rate] of RATES.entries()) {
      it(`agrees with mpg123 at ${rate} Hz`, () => {
        const settings = [
          ['-b', rate < 32000 ? '16' : '32'],
          ['-b', rate < 32000 ? '160' : '320'],
          ['-V0'],
          ['-V6', '-p'],
          ['--abr', '64'],
        ];
        for (const [turn, options] of settings.entries()) {
          const [signal, mode] = [turn % 2 === index % 2 ? 'music' : 'noise', 'mjsfd'[(index + turn) % 5]];
          expectAsMpg123(lame(signal, rate, mode, ...options), `${signal} -m ${mode} ${options}`);
        }
      });
    }

    for (const [stored, mode] of [
      [44100, 'j'],
      [48000, 'm'],
      [48000, 's'],
      [32000, 'j'],
    ]) {
      it(`is as good at a lower rate as resampling the whole, from ${stored} Hz in mode ${mode}`, () => {
        for (const signal of Object.keys(SIGNALS)) {
          const bytes = lame(signal, stored, mode, '-b', '192');
          for (const rate of [8000, 16000, 22050, 24000]) expectAsWhole(bytes, { rate, mono: true }, signal);
        }
      });
    }
  });
});
