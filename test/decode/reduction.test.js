import { expect } from 'chai';
import { expectClose } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { audioTrack, block, cluster, element, matroskaFile } from '../support/matroska.js';
import { randomFrames } from '../support/mp3/random.js';
import { mp3Frames } from '../support/mp3/writer.js';
import { mp4File, soundEntry } from '../support/mp4.js';

const FORMAT = { rate: 48000, channels: 1 };
const [FRAME, FRAME_MS] = [1152, 24];
const frames = mp3Frames(FORMAT, randomFrames(40, FORMAT));

const matroska = (blockAt) =>
  matroskaFile([audioTrack({ codecId: 'A_MPEG/L3', ...FORMAT })], [cluster(0, frames.map(blockAt))]);
const mp4 = (options) =>
  mp4File({ rate: FORMAT.rate, entries: [soundEntry('.mp3', FORMAT)], packets: frames, duration: FRAME, ...options });
const discardPadding = (ms) => [element(0x75a2, ms * 1e6)];

/** Each file, and how many samples longer than its frames it is. */
const BROKEN = {
  'a pause in Matroska': [() => matroska((frame, i) => block(FRAME_MS * (i < 20 ? i : i + 10), [frame])), 10 * FRAME],
  'a Matroska block that is cut short': [
    () =>
      matroska((frame, i) =>
        block(FRAME_MS * i - (i > 20 ? 10 : 0), [frame], { group: i === 20 ? discardPadding(10) : undefined }),
      ),
    -480,
  ],
  'a pause in MP4': [() => mp4({ durations: frames.map((_, i) => (i === 20 ? 11 : 1) * FRAME) }), 10 * FRAME],
  'a lost frame': [() => Buffer.concat(frames.with(20, Buffer.alloc(frames[20].length, 1))), FRAME],
};

describe('decoding at a lower rate', () => {
  for (const [name, [file, extra]] of Object.entries(BROKEN)) {
    it(`is as good as resampling the whole around ${name}`, () => {
      const bytes = file();
      const { data } = decoded(bytes);
      expect(data.length).to.be.closeTo(frames.length * FRAME + extra, extra === FRAME ? FRAME : 0);
      for (const rate of [8000, 16000]) {
        const expected = decoded(new Uint8Array(data.buffer), { format: { encoding: 'f32le', ...FORMAT }, rate });
        expectClose(decoded(bytes, { rate }).data, expected.data, 1e-4);
      }
    });
  }

  it('leaves the high bands out of an unbroken track', () => {
    const plain = Buffer.concat(frames);
    const { data } = decoded(plain);
    const whole = decoded(new Uint8Array(data.buffer), { format: { encoding: 'f32le', ...FORMAT }, rate: 16000 });
    const reduced = decoded(plain, { rate: 16000 }).data;
    // Only the rounding shows which way it went.
    expect(reduced.some((value, index) => value !== whole.data[index])).to.equal(true);
    for (const bytes of [matroska((frame, i) => block(FRAME_MS * i, [frame])), mp4({})]) {
      expectClose(decoded(bytes, { rate: 16000 }).data, reduced);
    }
  });
});
