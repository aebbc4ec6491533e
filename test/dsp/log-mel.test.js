import { expect } from 'chai';
import { checkLogMelOptions, logMel } from '#internal/dsp/log-mel.js';
import { magnitudeSpectrogram } from '#internal/dsp/spectral/stft.js';
import { channelsOf } from '#internal/dsp/waves.js';
import { expectClose, expectError } from '../support/assertions.js';
import { noise } from './signals.js';

/** The magnitude spectrogram by the definition of the DFT, with a periodic Hamming window. */
function slowSpectrogram(wave, { nfft, window, stride }) {
  const magnitudes = [];
  for (let start = 0; start < wave.length; start += stride) {
    const frame = Array.from(wave.subarray(start, start + Math.min(window, nfft)), (value, i) =>
      window === 1 ? value : value * (0.54 - 0.46 * Math.cos((2 * Math.PI * i) / window)),
    );
    for (let bin = 0; bin * 2 <= nfft; bin++) {
      const sum = (part) => frame.reduce((total, value, i) => total + value * part((2 * Math.PI * bin * i) / nfft), 0);
      magnitudes.push(Math.hypot(sum(Math.cos), sum(Math.sin)));
    }
  }
  return magnitudes;
}

function expectDft(samples, sizes) {
  const wave = noise(samples, sizes.nfft);
  const framing = { ...sizes, padding: 'end', windowFunction: 'hamming' };
  const actual = magnitudeSpectrogram(channelsOf(wave, { clips: 1, samples, channels: 1 }), samples, framing);
  expectClose(actual, slowSpectrogram(wave, sizes), 1e-6 * Math.sqrt(sizes.nfft), JSON.stringify(sizes));
}

describe('the STFT', () => {
  it('equals the DFT for every size up to 128, and for mixed and prime sizes', () => {
    const sizes = [...Array.from({ length: 128 }, (_, i) => i + 1), 400, 441, 512, 551, 2 * 257, 1103];
    for (const nfft of sizes) expectDft(nfft + 3, { nfft, window: nfft, stride: Math.ceil(nfft / 4) });
  });

  it('handles windows shorter and longer than the FFT, strides that skip samples, and many blocks', () => {
    expectDft(300, { nfft: 32, window: 13, stride: 7 });
    expectDft(300, { nfft: 16, window: 25, stride: 7 });
    expectDft(50000, { nfft: 16, window: 11, stride: 29 });
    expectDft(20000, { nfft: 8, window: 8, stride: 3 });
    expectDft(100, { nfft: 8, window: 8, stride: 2 ** 40 });
  });
});

describe('logMel', () => {
  const wave = noise(4000);

  it('gives [channels, frames, mels] on a buffer of its own', () => {
    const { data, shape } = logMel(wave, 2, 16000);
    expect(shape).to.deep.equal([2, 13, 80]);
    expect(data.buffer.byteLength).to.equal(2 * 13 * 80 * 4);
    expect(logMel(new Float32Array(0), 1, 16000, { preset: 'whisper' }).shape).to.deep.equal([1, 0, 80]);
  });

  it('takes logarithms to float32 accuracy over the whole range', () => {
    const rising = wave.map((value, i) => value * 10 ** (i / 150 - 15));
    const plain = logMel(rising, 1, 16000, { log: 'none', power: 2 }).data;
    const options = { power: 2, topDb: null, floor: 1e-30 };
    const floored = Array.from(plain, (value) => Math.max(value, 1e-30));
    expectClose(logMel(rising, 1, 16000, { ...options, log: 'ln' }).data, floored.map(Math.log), 1e-5);
    const offset = Array.from(plain, (value) => Math.log10(value + 0.001) * 2 - 3);
    const scaled = { ...options, log: 'log10', logOffset: 0.001, scale: 2, shift: -3 };
    expectClose(logMel(rising, 1, 16000, scaled).data, offset, 1e-5);
  });

  it('shows a NaN in the frames that hold it, and in no others', () => {
    const { data } = logMel(wave.with(2000, NaN), 1, 16000, { mels: 8 });
    const frames = new Set([...data.keys()].filter((i) => Number.isNaN(data[i])).map((i) => i >> 3));
    expect([...frames]).to.deep.equal([11, 12]);
  });

  it('does not depend on what was computed before', () => {
    const before = logMel(wave, 1, 16000, { window: 397 }).data;
    logMel(new Float32Array(9000).fill(NaN), 1, 16000, { nfft: 1103 });
    expect(logMel(wave, 1, 16000, { window: 397 }).data).to.deep.equal(before);
  });

  it('normalizes over the clip or each band, and turns silence into zeros', () => {
    const standardized = (values) => {
      const mean = values.reduce((sum, x) => sum + x, 0) / values.length;
      const variance = values.reduce((sum, x) => sum + (x - mean) ** 2, 0) / values.length;
      return Array.from(values, (x) => (x - mean) / Math.sqrt(variance));
    };
    const features = (normalize, input = wave) => logMel(input, 2, 16000, { mels: 7, normalize }).data;
    expectClose(features(true), standardized(features(false)), 1e-5);
    for (let band = 0; band < 7; band++) {
      const column = (values) => values.filter((_, i) => i % 7 === band);
      expectClose(column(features('bands')), standardized(column(features(false))), 1e-5);
    }
    const long = noise(400000).map((value, i) => (i < 150000 ? 0 : value));
    expectClose(features(true, long), standardized(features(false, long)), 1e-4);
    for (const normalize of [true, 'bands']) {
      expectClose(features(normalize, new Float32Array(4000)), new Float32Array(2 * 13 * 7), 0);
      expect(features(normalize, new Float32Array(0))).to.have.length(0);
    }
  });

  it('names a bad option', () => {
    const bad = { preset: 'x', nfft: 0, window: 1.5, stride: -1, mels: '80', fmin: -1, power: 3, topDb: NaN, hop: 1 };
    for (const [name, value] of Object.entries(bad)) {
      expectError(() => checkLogMelOptions({ [name]: value }), 'INVALID_ARGUMENT', new RegExp(name));
    }
    checkLogMelOptions({ fmax: 9000 });
    checkLogMelOptions({ preset: 'kaldi', fmax: 20000 });
    expectError(() => checkLogMelOptions({ preset: 'vggish' }, 44100), 'INVALID_ARGUMENT', /rate must be 16000/);
    expectError(() => checkLogMelOptions({ fmax: 9000 }, 16000), 'INVALID_ARGUMENT', /fmax.*Nyquist/);
    expectError(() => checkLogMelOptions({ preset: 'whisper' }, 8000), 'INVALID_ARGUMENT', /rate must be 16000/);
  });
});
