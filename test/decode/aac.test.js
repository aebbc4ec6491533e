import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { decoders } from '../fixtures/generate/group.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';
import { adtsFrames, bytesOf } from '../support/mp4.js';
import { needs } from '../support/tools.js';

const FRAME = 1024;
const mono = fixture('aac/mono.aac');
const frames = adtsFrames(mono);

describe('ADTS', () => {
  /** The fixture tests compare this with ffmpeg. */
  let reference;
  before(() => (reference = decoded(mono).data));

  const both = (bytes) => {
    const whole = decoded(bytes);
    expectClose(streamed(bytes, [100]).data, whole.data);
    return whole;
  };

  it('passes over tags anywhere', () => {
    const id3 = bytesOf('ID3\x04\0\0\0\0\0\x40', mono.subarray(0, 64));
    const { data, warnings } = both(bytesOf(id3, frames.slice(0, 9), id3, frames.slice(9), 'TAG', Buffer.alloc(125)));
    expectClose(data, reference);
    expect(warnings).to.deep.equal([]);
    expect(audio.info(fixture('aac/tagged.aac')).tags).to.include({ title: 'Sweep' });
  });

  it('joins a capture in the middle of a frame', () => {
    expectClose(both(mono.subarray(50)).data.subarray(FRAME), reference.subarray(2 * FRAME));
  });

  it('drops and reports a last frame that is cut off', () => {
    const { data, warnings } = both(mono.subarray(0, -2));
    expectClose(data, reference.subarray(0, -FRAME));
    expect(warnings.join()).to.match(/cut off/);
  });

  it('puts silence in place of an unreadable frame', () => {
    const bytes = bytesOf(frames.with(12, Buffer.alloc(frames[12].length, 0x33)));
    const { data, warnings } = both(bytes);
    expect(warnings.join()).to.match(/cannot be read/);
    expectClose(data.subarray(14 * FRAME), reference.subarray(14 * FRAME));
    expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', /ADTS/);
  });

  it('makes tracks of a change of format', () => {
    const stereo = fixture('aac/stereo.aac');
    const bytes = bytesOf(mono, stereo);
    expectError(() => audio.decode(bytes), 'UNSUPPORTED', /changes from 16000 Hz/);
    expectClose(decoded(bytes, { track: 1 }).data, decoded(stereo).data);
  });

  it('goes by the frames when the header has the wrong one of mono and stereo', () => {
    const relabelled = adtsFrames(Buffer.from(mono)).map((frame) => frame.fill(frame[3] ^ 0xc0, 3, 4));
    expectClose(decoded(bytesOf(relabelled)).data, reference);
  });

  it('says when no frame describes the channels', () => {
    const later = adtsFrames(fixture('aac/program-config.aac')).slice(1);
    expectError(() => audio.decode(bytesOf(later)), 'CORRUPT', /program config/);
  });
});

describe('AAC', () => {
  const MADE_UP = ['aac/noise-substitution.aac', 'he-aac/wide-band.m4a'];

  for (const name of MADE_UP) {
    it(`makes up the same noise and tones after a seek in ${name}`, () => {
      const { data, shape } = decoded(fixture(name));
      const crop = fc.property(fc.nat(shape[0] - 2000), (start) => {
        const part = decoded(fixture(name), { start, stop: start + 2000 });
        expectClose(part.data, data.subarray(2 * start, 2 * (start + 2000)), 1e-6);
      });
      fc.assert(crop, { seed: 3, numRuns: 20 });
    });

    it(`has ffmpeg's energy in the high band of ${name}`, function () {
      needs(this, 'ffmpeg');
      // The second difference of one channel is a high-pass filter.
      const level = (x) =>
        10 * Math.log10(x.slice(4).reduce((sum, v, i) => sum + (v - 2 * x[i + 2] + x[i]) ** 2, 0) / x.length);
      expect(level(decoded(fixture(name)).data)).to.be.closeTo(level(decoders.ffmpeg(fixturePath(name))), 1);
    });
  }

  it('trims HE-AAC to the length of its source', () => {
    expect(audio.info(fixture('he-aac/wide-band.m4a'))).to.include({ rate: 32000, channels: 2, samples: 160000 });
  });

  it('keeps interleaved decoders apart', () => {
    const files = [...MADE_UP, 'aac/5.1.aac', 'aac/mono.aac'].map(fixture);
    const readers = files.map((bytes) => ({ lazy: new audio.AudioIOTensor(bytes), parts: [] }));
    for (let at = 0; at < 4900; at += 700)
      for (const { lazy, parts } of readers) parts.push(take(lazy.read(at, at + 700)).data);
    readers.forEach(({ lazy, parts }, i) => {
      expectClose(joinSamples(parts), decoded(files[i], { stop: 4900 }).data);
      lazy.dispose();
    });
  });

  it('decodes the same after damaged files', () => {
    const clean = fixture('he-aac/v1.aac');
    const { data } = decoded(clean);
    const damage = fc.property(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 5 }), (changes) => {
      const blocks = adtsFrames(Buffer.from(clean));
      for (const [at, value] of changes) {
        const frame = blocks[1 + (at % (blocks.length - 1))];
        frame[7 + ((at >> 8) % (frame.length - 7))] = value;
      }
      expect(decoded(bytesOf(blocks)).data.length).to.equal(data.length);
      expectClose(decoded(clean).data, data);
    });
    fc.assert(damage, { seed: 4, numRuns: 25 });
  });
});
