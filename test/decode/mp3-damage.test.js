import { expect } from 'chai';
import { mpegCodecs } from '#internal/codecs/mpeg/mpeg.js';
import { expectClose, expectError } from '../support/assertions.js';
import { patched, seededRandom } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { randomFrames } from '../support/mp3/random.js';
import { mp3File, mp3Frames, NORMAL } from '../support/mp3/writer.js';

const FORMAT = { rate: 44100, channels: 1 };
const FRAME = 1152;
/** `TFIO_MP3_FUZZ_FRAMES=200000` makes this a long run. */
const FUZZ_FRAMES = Number(process.env.TFIO_MP3_FUZZ_FRAMES ?? 400);

const sound = (seed, count = 40) => ({
  pairs: Array.from({ length: count }, (_, i) => [(i * seed) % 11, -((i + seed) % 5)]),
});
const soundingFrames = () =>
  Array.from({ length: 12 }, (_, index) => ({ granules: [sound(index + 1), sound(index + 20)] }));

/** The frames with other granules in the sixth. */
function fileWith(...granules) {
  return mp3File(FORMAT, soundingFrames().with(5, { granules }));
}

/** Every way of reading gives the same, and so does a range that starts in any frame. */
function expectEverywhere(bytes, expected, tolerance) {
  const { data, warnings } = decoded(bytes);
  expectClose(data, expected, tolerance);
  const live = streamed(bytes, [100]);
  expectClose(live.data, data);
  expect(live.warnings).to.eql(warnings);
  for (let start = 0; start < data.length; start += FRAME)
    expectClose(decoded(bytes, { start }).data, data.subarray(start));
  return warnings;
}

const byMpg123 = (bytes) => decoded(bytes, { engine: 'reference' }).data;

describe('damaged MP3 frames', () => {
  it('are reported inside the encoder delay, by a live stream too', () => {
    const whole = fixture('mpeg/cbr.mp3');
    const info = whole.indexOf(0xff);
    const first = whole.indexOf(whole.subarray(info, info + 2), whole.indexOf('Info') + 160);
    // A delay of 2,400 samples covers all of the first two frames.
    const delayed = patched(whole, whole.indexOf('Info') + 141, [2400 >> 4]);
    const second = whole.indexOf(whole.subarray(first, first + 2), first + 4);
    const bytes = patched(delayed, second, [0, 0, 0, 0]);
    for (const { warnings } of [decoded(bytes), streamed(bytes, [100])])
      expect(warnings.join()).to.match(/bytes between .* frames cannot be read/);
  });

  for (const [fault, change, pattern, isFrameLost] of [
    ['too many pairs', { bigValues: 289 }, /impossible side information/, true],
    ['a switch to the normal window', { switchesWindow: true, blockType: NORMAL }, /impossible side information/, true],
    ['more bits than the frame has', { bits: 4095 }, /impossible side information/, true],
    ['pairs that overrun their bits', { bigValues: 288 }, /Huffman data/, false],
    ['scalefactors that overrun their bits', { pairs: [], scalefacCompress: 15, padding: '1' }, /Huffman data/, false],
    [
      'a Huffman table that does not exist',
      { tables: [14, 15, 15], pairs: [[0, 0]], padding: '1' },
      /Huffman data/,
      false,
    ],
  ]) {
    it(`are silent, with a warning, for ${fault}, and spare the frames after them`, () => {
      // Large granules before it drain the reservoir, in which 4095 bits could otherwise lie.
      const frames = soundingFrames().with(4, { granules: [sound(3, 280), sound(4, 280)] });
      const file = (...granules) => mp3File(FORMAT, frames.with(5, { granules }));
      const bytes = file(sound(6), { ...sound(7), ...change });
      const warnings = expectEverywhere(bytes, byMpg123(file(isFrameLost ? {} : sound(6), {})), 2e-6);
      expect(warnings).to.have.length(1);
      expect(warnings[0])
        .to.match(pattern)
        .and.include(`samples ${5 * FRAME} to ${6 * FRAME}`);
      expectError(() => decoded(bytes, { strict: true }), 'CORRUPT', pattern);
    });
  }

  it('are noticed where whole frames were cut out, if the next one needs their bytes', () => {
    // The fourth frame drains the reservoir, the two empty ones fill it, and those after them draw on it.
    const frames = soundingFrames()
      .with(3, { granules: [sound(3, 280), sound(4, 280)] })
      .fill({ granules: [{}, {}] }, 4, 6);
    const bytes = Buffer.concat(mp3Frames(FORMAT, frames).toSpliced(4, 2));
    const { warnings } = decoded(bytes);
    expect(warnings.length).to.be.within(1, 3);
    for (const warning of warnings) expect(warning).to.match(/frames that held the data of an MP3 frame are missing/);
    const silenced = frames.toSpliced(4, 2).fill({ granules: [{}, {}] }, 4, 4 + warnings.length);
    expectEverywhere(bytes, byMpg123(mp3File(FORMAT, silenced)), 2e-6);
  });

  it('are not seen where a file is cut to a silence, which needs no bytes', () => {
    const [loud, quiet] = [{ granules: [sound(3, 280), sound(4, 280)] }, { granules: [{}, {}] }];
    const frames = [loud, ...Array(16).fill(quiet), ...soundingFrames()];
    const bytes = Buffer.concat(mp3Frames(FORMAT, frames).toSpliced(1, 6));
    expect(expectEverywhere(bytes, byMpg123(mp3File(FORMAT, frames.toSpliced(1, 6))), 2e-6)).to.eql([]);
  });

  it('are not seen in a capture that starts after the data of its first frames', () => {
    const frames = mp3Frames(FORMAT, soundingFrames().fill({ granules: [{}, {}] }, 0, 2));
    const bytes = Buffer.concat(frames.slice(2));
    expect(expectEverywhere(bytes, byMpg123(bytes), 2e-6)).to.eql([]);
    expectClose(decoded(bytes).data.subarray(0, FRAME), new Float32Array(FRAME));
  });

  for (const [habit, granule, twin] of [
    ['stuffing bits after the last line', { ...sound(2, 288), padding: '1'.repeat(100) }, sound(2, 288)],
    ['part of a quadruple', { ...sound(2), quadTable: 1, padding: '00' }, sound(2)],
    ['stale fields in a granule without bits', { bigValues: 400, scalefacCompress: 15, tables: [4, 4, 4] }, {}],
    ['a missing table for an empty region', { ...sound(2, 10), tables: [15, 4, 14] }, sound(2, 10)],
    ['regions that reach past the last band', { ...sound(2), regionCounts: [15, 7] }, sound(2)],
  ]) {
    it(`are not seen in ${habit}`, () => {
      expect(expectEverywhere(fileWith(granule, sound(9)), byMpg123(fileWith(twin, sound(9))), 2e-6)).to.eql([]);
    });
  }

  it("take no intensity positions from another file's bytes, where the positions overrun the frame", () => {
    const format = { rate: 22050, channels: 2, freeSize: 48 };
    // The left channel fills all but one bit of the frame.
    const granules = [
      { quads: Array(26).fill([1, 1, 1, 1]), quadTable: 1, padding: '0000000' },
      { scalefacCompress: 344, padding: '0' },
    ];
    const bytes = mp3File(format, Array(6).fill({ granules, intensity: true }));
    const [first, second] = [1, 2].map((seed) => {
      decoded(mp3File(FORMAT, randomFrames(4, { ...FORMAT, seed })));
      return decoded(bytes);
    });
    expect(first.warnings).to.have.length(6);
    expectClose(second.data, first.data);
  });

  it('never trap, give only finite samples, and owe nothing to another decoder', function () {
    this.timeout(this.timeout() + FUZZ_FRAMES * 10);
    const random = seededRandom(12);
    const below = (limit) => Math.floor(random() * limit);
    const [codec] = mpegCodecs;
    const mutated = (frame) => {
      const data = Buffer.from(frame);
      if (below(8) === 0) data.fill(below(2) * 255, 4 + below(data.length - 4));
      for (let count = below(6); count > 0; count--)
        data[4 + below(Math.min(below(2) ? 32 : 2000, data.length - 4))] ^= 1 << below(8);
      if (data[3] >> 6 !== 3 && below(4) === 0) data[3] = (below(3) << 6) | (below(4) << 4);
      return data;
    };
    for (const [rate, channels] of [
      [44100, 2],
      [48000, 1],
      [24000, 2],
      [16000, 1],
      [8000, 2],
    ]) {
      const config = { name: 'mp3', rate, channels };
      const frames = mp3Frames(config, randomFrames(25, { ...config, mixed: true, intensity: true }));
      for (const needs of [
        {},
        { mono: true },
        { mono: true, bandwidth: rate / 5, maxStep: 2 },
        { bandwidth: rate / 10, maxStep: 4 },
      ]) {
        const reduction = codec.reduce(config, { mono: false, bandwidth: Infinity, maxStep: 1, ...needs });
        const [first, second, stranger] = [reduction, reduction, undefined].map((given) =>
          codec.createDecoder(config, given),
        );
        const samplesOf = ({ data, starts, frames, stride }) => data.slice(starts[0], starts[0] + frames * stride);
        for (let index = 0; index < FUZZ_FRAMES; index++) {
          const data = mutated(frames[index % frames.length]);
          const samples = samplesOf(first.decode({ data }));
          expect(samples.every(Number.isFinite)).to.equal(true);
          stranger.decode({ data: mutated(frames[below(frames.length)]) });
          expect(Buffer.from(samplesOf(second.decode({ data })).buffer).equals(Buffer.from(samples.buffer))).to.equal(
            true,
          );
        }
      }
    }
  });
});
