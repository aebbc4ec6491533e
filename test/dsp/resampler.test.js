import { expect } from 'chai';
import fc from 'fast-check';
import { resampledLength, Resampler } from '#internal/dsp/resampler.js';
import { expectClose, expectError } from '../support/assertions.js';
import { noise, tone } from './signals.js';

function resampleWhole(input, rateIn, rateOut, channels = 1) {
  const resampler = new Resampler(rateIn, rateOut, channels);
  resampler.push(input);
  resampler.end();
  const output = new Float32Array(resampler.available * channels);
  resampler.pull(output);
  return output;
}

const PAIRS = [
  [44100, 16000],
  [48000, 16000],
  [8000, 44100],
  [35467, 24000],
  [24000, 35467],
  [44100, 44101],
  [96001, 3001],
  [192000, 1000],
  [60013, 97],
];

describe('Resampler', () => {
  for (const [rateIn, rateOut] of PAIRS) {
    const nyquist = Math.min(rateIn, rateOut) / 2;
    const frames = Math.ceil(rateIn * (200 / nyquist));
    const middle = (values) => values.subarray(values.length >> 2, -(values.length >> 2));

    it(`${rateIn} to ${rateOut} keeps tones up to 0.9 of Nyquist, in phase, within -90 dB`, () => {
      for (const fraction of [0, 0.013, 0.31, 0.62, 0.85, 0.9]) {
        const output = resampleWhole(tone(frames, (fraction * nyquist) / rateIn), rateIn, rateOut);
        const expected = tone(Math.floor((frames * rateOut) / rateIn), (fraction * nyquist) / rateOut);
        expect(output.length).to.equal(expected.length);
        expectClose(middle(output), middle(expected), 10 ** (-90 / 20));
      }
    });

    if (rateIn < rateOut * 1.1) continue;
    it(`${rateIn} to ${rateOut} rejects tones above 1.1 of Nyquist by 90 dB`, () => {
      for (let frequency = 1.1 * nyquist; frequency < rateIn / 2; frequency *= 1.13) {
        const output = middle(resampleWhole(tone(frames, frequency / rateIn), rateIn, rateOut));
        expectClose(output, new Float32Array(output.length), 10 ** (-90 / 20));
      }
    });
  }

  it('gives the same bits for any chunks and any start, while other resamplers run', () => {
    const rates = fc.oneof(
      fc.constantFrom([16000, 16000], [3, 2], ...PAIRS),
      fc.tuple(fc.integer({ min: 50, max: 5000 }), fc.integer({ min: 1, max: 500 })),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 5 });
    const cases = fc.tuple(rates, fc.integer({ min: 1, max: 3 }), fc.nat(30000), fc.nat(), sizes);
    const property = fc.property(cases, ([[rateIn, rateOut], channels, frames, start, chunks]) => {
      const input = noise(frames * channels);
      const whole = resampleWhole(input, rateIn, rateOut, channels);
      const firstOutput = start % (whole.length / channels + 1);
      const resampler = new Resampler(rateIn, rateOut, channels, firstOutput);
      const output = new Float32Array(whole.length - firstOutput * channels);
      let written = 0;
      for (let at = resampler.firstInput, i = 0; at < frames; i++) {
        const size = chunks[i % chunks.length] + (i >> 4);
        resampler.push(input.subarray(at * channels, (at += size) * channels));
        written += resampler.pull(output.subarray(written, written + size * channels)) * channels;
        if (i % 8 === 0) resampleWhole(input.subarray(0, 20), 5, 7);
      }
      resampler.end();
      written += resampler.pull(output.subarray(written)) * channels;
      expect([written, resampler.available]).to.deep.equal([output.length, 0]);
      expectClose(output, whole.subarray(firstOutput * channels));
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  it('treats the signal as zero beyond both ends', () => {
    for (const [rateIn, rateOut] of [
      [3, 2],
      [512, 1],
      [1024, 1],
    ]) {
      const input = noise(rateIn * 20);
      const padded = new Float32Array(rateIn * 220);
      padded.set(input, rateIn * 100);
      const expected = resampleWhole(padded, rateIn, rateOut).subarray(rateOut * 100, rateOut * 120);
      expectClose(resampleWhole(input, rateIn, rateOut), expected);
    }
  });

  it('keeps channels apart', () => {
    for (const channels of [2, 5]) {
      const input = noise(3001 * channels);
      const output = resampleWhole(input, 44100, 16000, channels);
      for (let channel = 0; channel < channels; channel++) {
        const pick = (values) => values.filter((_, i) => i % channels === channel);
        expectClose(pick(output), resampleWhole(pick(input), 44100, 16000));
      }
    }
  });

  it('asks for exactly the input that it needs', () => {
    for (const [rateIn, rateOut] of [[7, 7], ...PAIRS]) {
      const resampler = new Resampler(rateIn, rateOut, 1, 12345);
      for (const wanted of [1, 17, 100]) {
        resampler.push(new Float32Array(resampler.inputNeeded(wanted) - 1));
        expect(resampler.available).to.be.below(wanted);
        resampler.push(new Float32Array(1));
        expect(resampler.pull(new Float32Array(wanted))).to.equal(wanted);
      }
      const fresh = new Resampler(rateIn, rateOut, 1);
      expect([fresh.firstInput, fresh.inputNeeded(1)]).to.deep.equal([0, fresh.latency + 1]);
    }
  });

  it('confines NaN and infinity to their channel and the reach of the filter, however the input is split', () => {
    for (const [rateIn, rateOut] of [...PAIRS.slice(0, -1), [44100, 32000]]) {
      const frames = Math.ceil(400 * Math.max(1, rateIn / rateOut));
      for (const [turn, fault] of [NaN, Infinity, -Infinity].entries()) {
        const [channels, at] = [turn + 1, (frames >> 1) + turn];
        const input = Float32Array.from({ length: frames * channels }, (_, index) => Math.sin(index));
        const clean = resampleWhole(input.fill(0, at * channels, at * channels + 1), rateIn, rateOut, channels);
        input[at * channels] = fault;
        const whole = resampleWhole(input, rateIn, rateOut, channels);
        const distance = (index) => Math.abs(index / channels / rateOut - at / rateIn) * Math.min(rateIn, rateOut);
        const isRight = (value, index) =>
          Number.isNaN(value)
            ? index % channels === 0 && distance(index) < 42
            : value === clean[index] && (index % channels > 0 || distance(index) > 28);
        expect(whole.every(isRight), `${rateIn} to ${rateOut}`).to.equal(true);

        const resampler = new Resampler(rateIn, rateOut, channels);
        const pieces = new Float32Array(whole.length);
        for (let given = 0, made = 0; made < pieces.length;) {
          if (given >= input.length) resampler.end();
          else resampler.push(input.subarray(given, (given += resampler.inputNeeded(1) * channels)));
          made += resampler.pull(pieces.subarray(made)) * channels;
        }
        expect(pieces.findIndex((value, index) => !Object.is(value, whole[index]))).to.equal(-1);
      }
    }
  });

  it('passes equal rates through', () => {
    const input = Float32Array.of(1, -0, NaN, Infinity, 1e-42, 3);
    expect(resampleWhole(input, 8000, 8000, 2)).to.deep.equal(input);
  });

  it('handles extreme ratios in little memory', () => {
    const before = process.memoryUsage().arrayBuffers;
    const resampler = new Resampler(2999999, 1, 1);
    const block = new Float32Array(100000).fill(1);
    for (let i = 0; i < 60; i++) resampler.push(block);
    resampler.end();
    expect(resampler.pull(new Float32Array(5))).to.equal(2);
    expect(process.memoryUsage().arrayBuffers - before).to.be.below(8e6);

    const rising = new Resampler(1, 2999999, 1, 2999999 * 1000);
    rising.push(new Float32Array(rising.inputNeeded(10)).fill(1));
    const output = new Float32Array(10);
    rising.pull(output);
    expectClose(output, Array(10).fill(1), 1e-6);
  });

  it('counts exactly beyond 2^53', () => {
    expect(resampledLength(44101 * 2 ** 36 - 1, 44101, 44100)).to.equal(44100 * 2 ** 36 - 1);
  });

  it('refuses bad rates, partial frames and input after the end', () => {
    expectError(() => new Resampler(0, 1, 1), 'INVALID_ARGUMENT', /rateIn/);
    const resampler = new Resampler(1, 2, 2);
    expectError(() => resampler.push(new Float32Array(3)), 'INVALID_ARGUMENT', /multiple of 2/);
    resampler.end();
    expectError(() => resampler.push(new Float32Array(2)), 'INVALID_ARGUMENT', /after its end/);
  });
});

describe('Resampler on thinned input', () => {
  for (const [rateIn, rateOut, step] of [
    [44100, 16000, 2],
    [48000, 8000, 4],
    [44100, 16001, 2],
  ]) {
    it(`gives from every ${step} frames of ${rateIn} Hz what the whole gives at ${rateOut} Hz`, () => {
      // One tone passes, and one lies on the filter's slope, which shows any difference in its length.
      const at = (frame) =>
        [0.2, 0.5].reduce((sum, share) => sum + Math.sin((2 * Math.PI * share * 1.02 * rateOut * frame) / rateIn), 0);
      const expected = resampleWhole(
        Float32Array.from({ length: 8000 }, (_, i) => at(i)),
        rateIn,
        rateOut,
      );
      for (let lead = 0; lead < step; lead += 0.5) {
        const resampler = new Resampler(rateIn, rateOut, 1, 100, { step, lead });
        const { firstInput } = resampler;
        resampler.push(
          Float32Array.from({ length: resampler.inputNeeded(900) }, (_, i) => at((firstInput + i) * step - lead)),
        );
        const output = new Float32Array(900);
        expect(resampler.pull(output)).to.equal(900);
        expectClose(output, expected.subarray(100, 1000), 2e-5);
      }
    });
  }
});
