import { expect } from 'chai';
import { Converter } from '#internal/api/stream.js';
import { block, generate } from './blocks.js';

const SIZE = 256;
const FRAMES = SIZE * 400;
const decibels = (power) => 10 * Math.log10(power);

/** What quantising to 16 bits adds to the second of two channels, in steps. */
function errorOf(signal, options, rate = 44100) {
  const data = generate(FRAMES, 2, (i) => signal(i) / 32768);
  const [output] = new Converter({ format: 's16', ...options }).push(block(data, { channels: 2, rate }));
  return generate(FRAMES, 1, (i) => output.data[2 * i + 1] - data[2 * i + 1] * 32768);
}

/** The power at one bin by Welch's method, scaled so that white noise gives its variance. */
function powerAt(error, bin) {
  const hann = generate(SIZE, 1, (i) => Math.sin((Math.PI * i) / SIZE) ** 2);
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => hann.map((h, i) => h * wave((2 * Math.PI * bin * i) / SIZE)));
  let power = 0;
  for (let start = 0; start < FRAMES; start += SIZE) {
    const dot = (wave) => wave.reduce((sum, weight, i) => sum + weight * error[start + i], 0);
    power += dot(cos) ** 2 + dot(sin) ** 2;
  }
  return power / (FRAMES * 0.375);
}

function expectSpectrum(error, expected) {
  for (const bin of [8, 16, 24, 40, 56, 72, 88, 104, 120]) {
    const wanted = decibels(expected((2 * Math.PI * bin) / SIZE));
    expect(decibels(powerAt(error, bin)), `dB at bin ${bin}`).to.be.closeTo(wanted, 1);
  }
}

/** |1 - h[0]/z - h[1]/z² - …|² on the unit circle. */
function response(taps, w) {
  const part = (wave) => taps.reduce((sum, tap, k) => sum - tap * wave(w * (k + 1)), wave(0));
  return part(Math.cos) ** 2 + part(Math.sin) ** 2;
}

describe('dither and noise shaping', () => {
  // Just over one step high, at bin 8, so that its odd harmonics are bins 24, 40, ….
  const faint = (i) => 1.3 * Math.sin((2 * Math.PI * 8 * i) / SIZE);

  it('leaves harmonics of a faint tone without dither', () => {
    const error = errorOf(faint, {});
    expect(decibels(powerAt(error, 56))).to.be.above(decibels(1 / 4) + 3);
    expect(powerAt(error, 48)).to.be.below(1e-6);
  });

  it('turns them into white noise of 1/6 step² with rpdf, and 1/4 with tpdf', () => {
    expectSpectrum(
      errorOf((i) => 100 * Math.sin(i), { dither: 'rpdf' }),
      () => 1 / 6,
    );
    expectSpectrum(errorOf(faint, { dither: 'tpdf' }), () => 1 / 4);
  });

  it('tilts the noise upwards with tpdf-hf', () => {
    expectSpectrum(errorOf(faint, { dither: 'tpdf-hf' }), (w) => (1 + response([1], w)) / 12);
  });

  it("makes tpdf's mean and power independent of the signal", () => {
    for (const level of [0, 0.25, 0.5]) {
      const error = errorOf(() => level, { dither: 'tpdf' });
      expect(error.reduce((sum, e) => sum + e) / FRAMES).to.be.closeTo(0, 0.01);
      expect(error.reduce((sum, e) => sum + e * e, 0) / FRAMES).to.be.closeTo(0.25, 0.01);
    }
  });

  const FILTERS = {
    'error-feedback': [1],
    simple: [1, -0.5],
    medium: [2.033, -2.165, 1.959, -1.59, 0.6149],
    high: [2.412, -3.37, 3.937, -4.174, 3.353, -2.205, 1.281, -0.569, 0.0847],
  };
  for (const [noiseShaping, taps] of Object.entries(FILTERS)) {
    it(`shapes the noise within 1 dB of the ${noiseShaping} filter's response`, () => {
      const error = errorOf(faint, { dither: 'tpdf', noiseShaping });
      expectSpectrum(error, (w) => response(taps, w) / 4);
      expect(decibels(powerAt(error, 23) * 4), 'dB against plain dither at 4 kHz').to.be.below(
        taps.length > 2 ? -15 : -4,
      );
    });
  }

  it('falls back to error feedback at low rates', () => {
    expectSpectrum(errorOf(faint, { dither: 'tpdf', noiseShaping: 'high' }, 16000), (w) => response([1], w) / 4);
  });

  it('recovers at once from clipping', () => {
    const error = errorOf((i) => (i < 1000 ? 50000 : faint(i)), { dither: 'tpdf', noiseShaping: 'high' });
    expect(error.subarray(1000).reduce((most, e) => Math.max(most, Math.abs(e)), 0)).to.be.below(34);
  });

  it('repeats for a seed, and differs between seeds', () => {
    const [a, b, c] = [1, 1, 2].map((seed) => errorOf(faint, { dither: 'tpdf', seed }).slice(0, 100));
    expect(a).to.deep.equal(b).and.not.deep.equal(c);
  });
});
