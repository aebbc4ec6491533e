import { expect } from 'chai';
import { aacCodec } from '#internal/codecs/aac/aac.js';
import { randomAac, randomBlocks, RARE_TOOLS, withSbr } from '../support/aac/stream.js';
import { expectClose } from '../support/assertions.js';
import { decoded, expectAsWhole } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { bytesOf, u16 } from '../support/mp4.js';

describe('AAC when less than all is needed', () => {
  const OPTIONS = [{ mono: true }, { rate: 16000, mono: true }, { rate: 16000 }, { rate: 8000, mono: true }];
  const HIGH_SBR = { resets: (frame) => frame % 5 === 0 };
  const loud = { level: 176, isFull: true, frames: 30 };

  it('synthesises LC at the lowest rate that holds the band', () => {
    const config = { rate: 44100, channels: 1, headers: [bytesOf(u16(0x1208))] };
    const stepFor = (bandwidth, maxStep) => aacCodec.reduce(config, { mono: false, bandwidth, maxStep })?.step;
    expect([stepFor(4400, 4), stepFor(4400, 2), stepFor(5000, 4), stepFor(10000, 2)]).to.eql([4, 2, 2, undefined]);
  });

  it('is asked for the narrow band of a stereo M4A with an edit list', () => {
    const { createDecoder } = aacCodec;
    const asked = [];
    aacCodec.createDecoder = (config, reduction) => (asked.push(reduction), createDecoder(config, reduction));
    try {
      decoded(fixture('mp4/index-last.m4a'), { rate: 16000, mono: true });
    } finally {
      aacCodec.createDecoder = createDecoder;
    }
    expect(asked.filter(({ step }) => step > 1)).to.eql([{ mono: true, bandwidth: 8800, step: 2, offset: 0.5 }]);
  });

  it('leaves out SBR above the band while it is quiet, and only then', () => {
    const config = { rate: 32000, channels: 2, headers: [bytesOf(u16(0x1410))] };
    const samplesOf = (boost, reduction) => {
      const decoder = aacCodec.createDecoder(config, reduction);
      return randomBlocks(withSbr({ boost }, { frames: 3 })).map((data, index) => {
        const { data: values, starts, frames } = decoder.decode({ data, position: 2048 * index });
        return values.slice(starts[0], starts[0] + 2 * frames);
      })[2];
    };
    const narrow = aacCodec.reduce(config, { mono: false, bandwidth: 1000, maxStep: 1 });
    expect(samplesOf(0, narrow)).to.not.eql(samplesOf(0));
    expectClose(samplesOf(16, narrow), samplesOf(16));
  });

  for (const [what, choices] of Object.entries({
    'white noise in sine windows': { ...loud, sequences: [0], shape: 0 },
    'white noise in the other windows': { ...loud, sequences: [0], shape: 1 },
    'quiet noise, which takes the smaller transform': { ...loud, level: 148, shape: 1 },
    'transients, TNS and noise substitution': {
      books: [0, 3, 9, 11, 13],
      hasTns: true,
      hasIntensity: true,
      frames: 40,
      level: 172,
    },
    ...Object.fromEntries(
      ['surround', 'main-profile', 'long-term-prediction', 'frames-of-960', 'coupling', 'sbr-in-surround'].map(
        (name) => [name, { ...RARE_TOOLS[name], frames: 26 }],
      ),
    ),
    'SBR that comes and goes from the band': { ...RARE_TOOLS['sbr-resets'], rate: 22050, level: 172 },
    'SBR so loud that it leaks into the band': withSbr({ ...HIGH_SBR, boost: 16 }, { rate: 24000, frames: 30 }),
  })) {
    it(`is as good as the whole for ${what}`, () => {
      const bytes = randomAac(choices);
      for (const options of OPTIONS) expectAsWhole(bytes, options, what);
    });
  }

  it("is as good as the whole for encoders' files", () => {
    for (const name of ['aac/stereo.aac', 'he-aac/edit-list.m4a', 'he-aac/v2.aac', 'he-aac/v1-mono.aac']) {
      for (const options of OPTIONS) expectAsWhole(fixture(name), options, name);
    }
  });
});
