import { expect } from 'chai';
import fc from 'fast-check';
import { resampled } from '#internal/resource/rate/resampled.js';
import { stream } from '../../dist/index.js';
import { expectClose } from '../support/assertions.js';
import { cat } from '../support/building.js';
import { streamed } from '../support/decoding.js';
import { block, blocksOf, floatWav, generate, samplesOf, tone } from './blocks.js';

/** The most by which samples break the rule of a pure tone, x[i + 1] = 2 cos(w) x[i] - x[i - 1], away from the ends. */
function worstKink(samples, w) {
  const kinks = samples.map((x, i) => Math.abs(samples[i + 1] - 2 * Math.cos(w) * x + samples[i - 1]));
  return kinks.subarray(200, -200).reduce((a, b) => Math.max(a, b));
}

function signalOf(data, rate, channels) {
  const open = (at) => ({
    // eslint-disable-next-line require-yield
    *read(out) {
      out.set(data.subarray(at * channels, (at += out.length / channels) * channels));
    },
    close() {},
  });
  return { rate, channels, samples: data.length / channels, open };
}

describe("a change of the input's rate", () => {
  for (const rate of [16000, 44100, 48000]) {
    it(`leaves a tone from 44.1 and 48 kHz within 2e-4 of its formula in decodeStream at ${rate} Hz`, () => {
      const bytes = cat(floatWav(tone(13230, 44100, 441), 44100), floatWav(tone(9600, 48000, 441, 0.3), 48000));
      const { data } = streamed(bytes, [777], { rate });
      expectClose(data.subarray(200, -200), tone(rate / 2, rate, 441).subarray(200, -200), 2e-4);
    });
  }

  it('does not click where a part ends between two output frames', () => {
    const bytes = cat(floatWav(tone(10002, 44100, 441), 44100), floatWav(tone(9600, 48000, 441, 10002 / 44100), 48000));
    const { data } = streamed(bytes, [777], { rate: 16000 });
    expect(data.length).to.equal(3628 + 3200);
    expect(worstKink(data, (2 * Math.PI * 441) / 16000)).to.be.below(2e-3);
  });

  it('gives the same bits live, however it is cut, as in any slice of a file', () => {
    const rates = fc.constantFrom(8000, 11025, 16000, 44100, 48000);
    const frames = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 6000 }));
    const parts = fc.array(fc.record({ rate: rates, frames }), { minLength: 1, maxLength: 6 });
    const sizes = fc.array(fc.integer({ min: 3, max: 900 }), { minLength: 1 });
    const property = fc.property(
      parts,
      fc.oneof(rates, fc.constant(1000)),
      sizes,
      fc.nat(),
      (parts, rate, size, at) => {
        const signals = [];
        const converter = new stream.Converter({ rate });
        let start = 0;
        const blocks = parts.flatMap((part, index) => {
          const data = generate(part.frames, 2, (i, channel) => Math.sin(i * i + index + channel));
          signals.push(signalOf(data, part.rate, 2));
          const input = blocksOf(data, { rate: part.rate, channels: 2, size, start });
          start += part.frames / part.rate;
          return input.flatMap((each) => converter.push(each));
        });
        const live = samplesOf([...blocks, ...converter.flush()]);
        const file = resampled(signals, rate);
        expect(file.samples).to.be.within(start * rate - 2, start * rate + 1e-6);
        for (const first of [0, at % (file.samples + 1)]) {
          const out = new Float32Array(2 * (file.samples - first));
          if (out.length > 0) expect(file.open(first).read(out).next().done).to.equal(true);
          expectClose(out, live.subarray(2 * first));
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe('a small setRate', () => {
  const follow = (rates) => {
    const converter = new stream.Converter({ rate: rates[0] });
    return blocksOf(tone(480 * rates.length, 48000, 440), { rate: 48000, size: 480 }).map((input, i) => {
      converter.setRate(rates[i]);
      return converter.push(input);
    });
  };

  it('takes effect with the next block, and keeps the wave on its time', () => {
    const rates = Array.from({ length: 40 }, (_, i) => [48001, 48002, 47999, 48003][i % 4]);
    const output = follow(rates);
    expect(output.map((blocks) => blocks.map(({ rate }) => rate))).to.deep.equal(rates.map((rate) => [rate]));
    for (const { data, rate, timestamp } of output.slice(1).flat()) {
      expectClose(data, tone(data.length, rate, 440, timestamp), 1e-4);
    }
  });

  it("neither clicks nor drifts on the way to and from the input's own rate", () => {
    const rates = Array.from({ length: 200 }, (_, i) => [48030, 48000][i % 2]);
    const output = follow(rates).flat();
    const w = (2 * Math.PI * 440) / 48000;
    expect(output.map(({ rate }) => rate)).to.deep.equal(rates);
    expect(worstKink(samplesOf(output), w)).to.be.below(1e-3);
    const { data, timestamp } = output.at(-1);
    expectClose(data, tone(data.length, 48000, 440, timestamp), 0.5 * w * 0.51);
  });

  it('keeps a constant, in blocks of one frame too', () => {
    const converter = new stream.Converter();
    const output = Array.from({ length: 900 }, (_, i) => {
      converter.setRate(8000 + (Math.floor(i / 50) % 3));
      return converter.push(block([0.5], { rate: 8000, position: i, timestamp: i / 8000 }));
    });
    const samples = samplesOf(output.flat()).subarray(100);
    expect(samples.length).to.be.above(750);
    expectClose(samples, new Float32Array(samples.length).fill(0.5), 1e-5);
  });
});
