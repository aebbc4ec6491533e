import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, take } from '../support/assertions.js';
import { encodeWith, fidelity, integerNoise, tones } from './reference.js';

const SETTINGS = { seed: 1, numRuns: 15 };
const lengths = fc.oneof(fc.constantFrom(0, 1, 576, 1152, 4096, 16384), fc.integer({ min: 0, max: 6000 }));

describe('decoding what was encoded', () => {
  for (const [encoder, depths] of [
    [audio.encodeWav, [8, 16, 24, 32]],
    [audio.encodeFlac, [8, 12, 16, 20, 24]],
  ]) {
    it(`gives back every bit after ${encoder.name}`, () => {
      const inputs = [lengths, fc.integer({ min: 1, max: 8 }), fc.constantFrom(...depths)];
      const property = fc.asyncProperty(...inputs, async (samples, channels, bitDepth) => {
        const integers = integerNoise(samples * channels + 2, bitDepth).slice(0, samples * channels);
        const bytes = await encodeWith(encoder, integers, channels, 12345, { bitDepth });
        const { shape, data } = take(audio.decode(bytes, { dtype: 'int32', strict: true }));
        expect(shape).to.eql([samples, channels]);
        expectClose(data, integers);
      });
      return fc.assert(property, SETTINGS);
    });
  }

  for (const [encoder, optionsFor] of [
    [audio.encodeMp3],
    [audio.encodeVorbis],
    // At its usual bitrates FFmpeg's encoder codes the first frames of a tone as little as 12 dB above their noise.
    [audio.encodeAac, (channels, rate) => ({ bitrate: 6 * channels * rate })],
  ]) {
    it(`gives back the length and timing after ${encoder.name}`, () => {
      const inputs = [lengths, fc.constantFrom(1, 2), fc.constantFrom(8000, 11025, 16000, 24000, 44100, 48000)];
      const property = fc.asyncProperty(...inputs, async (samples, channels, rate) => {
        const original = tones(samples, channels, rate);
        const bytes = await encodeWith(encoder, original, channels, rate, optionsFor?.(channels, rate));
        const { shape, data } = take(audio.decode(bytes, { strict: true }));
        expect(shape).to.eql([samples, channels]);
        if (samples > 500) expect(fidelity(original, data, channels, channels - 1).snr).to.be.above(20);
      });
      return fc.assert(property, {
        ...SETTINGS,
        examples: [
          [0, 2, 44100],
          [0, 1, 8000],
          [1, 1, 16000],
        ],
      });
    });
  }
});
