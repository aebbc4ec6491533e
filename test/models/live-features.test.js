import { expect } from 'chai';
import fc from 'fast-check';
import { channelsLast, logMel } from '#internal/dsp/log-mel.js';
import { stream } from '../../dist/index.js';
import { noise } from '../dsp/signals.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';

const RATE = 16000;

function* blocksOf(wave, channels, sizes) {
  for (let position = 0, i = 0; position * channels < wave.length; position += sizes[i++ % sizes.length]) {
    const data = wave.slice(position * channels, (position + sizes[i % sizes.length]) * channels);
    yield { data, channels, rate: RATE, position, timestamp: 2 + position / RATE, discontinuous: false };
  }
}

async function featuresOf(blocks, options) {
  const features = [];
  for await (const block of ReadableStream.from(blocks).pipeThrough(stream.logMel(options))) features.push(block);
  return features;
}

async function expectWhole(samples, channels, sizes, options) {
  const wave = noise(samples * channels);
  const features = await featuresOf(blocksOf(wave, channels, sizes), options);
  const values = features.flatMap(({ data }) => [...data]);
  expectClose(values, channelsLast(logMel(wave, channels, RATE, options)), 0);
}

describe('stream.logMel', () => {
  for (const preset of ['tfio', 'librosa', 'whisper', 'kaldi', 'yamnet', 'vggish']) {
    it(`gives the frames of the whole recording for ${preset}`, () =>
      expectWhole(5001, 2, [128, 1, 0, 1500], { preset, topDb: null }));
  }

  it('does so for any framing and any cuts', () => {
    const size = (max) => fc.integer({ min: 1, max });
    const framing = fc.record({
      window: size(16),
      stride: size(24),
      padding: fc.constantFrom('end', 'none', 'center', 'reflect', 'symmetric'),
      dropLastFrame: fc.boolean(),
      nfft: fc.constantFrom(16, 17, 32),
    });
    const property = fc.asyncProperty(fc.nat(90), size(3), fc.array(size(30), { minLength: 1 }), framing, (...args) =>
      expectWhole(...args.with(3, { ...args[3], preset: 'kaldi', mels: 3 })),
    );
    return fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('gives each frame with the block that completes it, with its place in time', async () => {
    const blocks = [...blocksOf(noise(720), 1, [399, 1, 159, 161])];
    blocks[2].discontinuous = true;
    const features = await featuresOf(blocks, { preset: 'yamnet' });
    expect(features.map(({ frames, position, discontinuous }) => [frames, position, discontinuous])).to.deep.equal([
      [1, 0, false],
      [2, 1, true],
    ]);
    expect(features[1]).to.include({ mels: 64, channels: 1 });
    expect(features[1].timestamp).to.be.closeTo(2.01, 1e-9);
  });

  const placesOf = (features) =>
    features.map((block) => [block.position, block.frames, Math.round(block.timestamp * RATE), block.discontinuous]);

  it('keeps the time of the frames on both sides of a jump, and marks it even if the audio does not', async () => {
    const blocks = [...blocksOf(noise(1280), 1, [640, 480, 160])];
    for (const block of blocks.slice(1)) block.timestamp += 1;
    expect(placesOf(await featuresOf(blocks, { preset: 'kaldi' }))).to.deep.equal([
      [0, 2, 32000, false],
      [2, 2, 32320, true],
      [4, 1, 48640, false],
      [5, 1, 48800, false],
    ]);
  });

  it('marks every frame that holds lost audio', async () => {
    const blocks = [...blocksOf(noise(1280), 1, [160])];
    blocks[3].discontinuous = true;
    const marks = (await featuresOf(blocks, { preset: 'kaldi' })).map(({ discontinuous }) => discontinuous);
    expect(marks).to.deep.equal([false, true, true, true, false, false]);
  });

  it('refuses what needs the whole clip, and a change of rate', async () => {
    expectError(() => stream.logMel({ preset: 'whisper' }), 'INVALID_ARGUMENT', /whole clip.*topDb: null/);
    expectError(() => stream.logMel({ preset: 'kaldi', normalize: true }), 'INVALID_ARGUMENT', /normalize needs/);
    const [first, second] = blocksOf(noise(200), 1, [100]);
    await expectRejection(
      featuresOf([first, { ...second, rate: 8000 }], { preset: 'kaldi' }),
      'UNSUPPORTED',
      /convert/,
    );
    await expectRejection(featuresOf([{ ...first, rate: 8000 }], { preset: 'yamnet' }), 'INVALID_ARGUMENT', /16000/);
  });
});
