// Values are compared with TensorFlow I/O and librosa by test/parity.test.js. This covers what they cannot answer.
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import * as signal from '#internal/audio/signal/index.js';
import { noise, tone } from '../dsp/signals.js';
import { expectClose, expectError } from '../support/assertions.js';

const { dbscale, fade, freqMask, inverseSpectrogram, logMelSpectrogram, melscale, mfcc, mix } = signal;
const { remix, resample, spectrogram, split, timeMask, trim } = signal;

/** A test whose tensors are disposed for it. */
const tidyIt = (title, body) => it(title, () => tf.tidy(() => void body()));
const random = (shape, seed) => tf.tensor(noise(tf.util.sizeFromShape(shape), seed), shape);

function expectTensor(actual, expected, tolerance = 0) {
  expect(actual.shape).to.deep.equal(expected.shape);
  expectClose(actual.dataSync(), expected.dataSync(), tolerance);
}

/** Every op, on a tensor that is `[n, 9]`. */
const CALLS = {
  resample: (x) => resample(x, 3, 2),
  spectrogram: (x) => spectrogram(x, 16, 12, 4),
  inverseSpectrogram: (x) => inverseSpectrogram(x, 16, 16, 4, 2),
  melscale: (x) => melscale(x, 8000, 4, 0, 4000),
  dbscale: (x) => dbscale(x, 80),
  'dbscale with a function': (x) => dbscale(x, 80, tf.max),
  logMelSpectrogram: (x) => logMelSpectrogram(x, 16000, { padding: 'reflect' }),
  mfcc: (x) => mfcc(x, 16000),
  trim: (x) => trim(x, 0, 0.1),
  split: (x) => split(x, 0, 0.1),
  remix: (x) => remix(x, 0, [[1, 5]]),
  fade: (x) => fade(x, 0, 0),
  freqMask: (x) => freqMask(x, 5),
  timeMask: (x) => timeMask(x, 5),
  mix: (x) => mix(x, [1, -1], 10),
};

describe('every signal op', () => {
  for (const [name, call] of Object.entries(CALLS)) {
    it(`${name} makes one new tensor, leaves its input alone, and takes empty and int32 input`, () => {
      for (const values of [noise(180), new Float32Array(0), Int32Array.from(noise(180), (x) => x * 100)]) {
        const input = tf.tensor(values.slice(), [values.length / 9, 9]);
        const before = tf.memory();
        const result = call(input);
        expect(tf.memory().numTensors).to.equal(before.numTensors + 1);
        expect(result.dataSync().every(Number.isFinite)).to.equal(true);
        expect(result.size === 0).to.equal(values.length === 0 && name !== 'trim');
        result.dispose();
        expect(tf.memory().numDataBuffers).to.equal(before.numDataBuffers);
        expect(input.dataSync()).to.deep.equal(values);
        input.dispose();
      }
    });
  }

  tidyIt('refuses what is not a live numeric tensor', () => {
    const disposed = tf.ones([20, 9]);
    disposed.dispose();
    for (const call of Object.values(CALLS)) {
      for (const input of [undefined, 'a.wav', { audio: 1 }, tf.ones([20, 9], 'bool'), disposed]) {
        expectError(() => call(input), 'INVALID_ARGUMENT', /wave|spectrogram|signal/);
      }
    }
  });

  tidyIt('names a bad argument', () => {
    const [wave, bins] = [tf.ones([100]), tf.ones([10, 9])];
    const mistakes = [
      [/shape of wave/, () => resample(tf.ones([1, 1, 1, 1]), 1, 2)],
      [/shape of wave/, () => resample(tf.ones([2, 1000]), 1, 2)],
      [/wave must be .* rows of one length/, () => fade([[1, 2], [3]], 0, 0)],
      [/wave must be .* rows of one length/, () => fade([[1, 2], [3], [4, 5, 6]], 0, 0)],
      [/wave must be .* numbers/, () => fade([1, undefined], 0, 0)],
      [/value, for an int32/, () => freqMask(bins.toInt(), 2, { value: 0.5 })],
      [/rateIn/, () => resample(wave, -1, 2)],
      [/rateOut/, () => resample(wave, 1, 0.5)],
      [/shape of wave/, () => spectrogram(tf.scalar(1), 8, 8, 4)],
      [/nfft/, () => spectrogram(wave, { nfft: 8 })],
      [/window/, () => spectrogram(wave, 8, 0, 4)],
      [/stride/, () => spectrogram(wave, 8, 8, 0)],
      [/axis/, () => spectrogram(wave, 8, 8, 4, { axis: 1 })],
      [/option axis/, () => spectrogram(tf.ones([2, 200]), 8, 8, 4)],
      [/5 bins for an nfft of 8/, () => inverseSpectrogram(bins, 8, 8, 4)],
      [/iterations/, () => inverseSpectrogram(bins, 16, 8, 4, -1)],
      [/^rate/, () => melscale(bins, -8000, 4, 0, 4000)],
      [/mels/, () => melscale(bins, 8000, 0, 0, 4000)],
      [/fmax.*Nyquist/, () => melscale(bins, 8000, 4, 0, 4001)],
      [/fmin/, () => melscale(bins, 8000, 4, 300, 300)],
      [/topDb/, () => dbscale(bins, -1)],
      [/amin/, () => dbscale(bins, 80, 1, 0)],
      [/^rate/, () => logMelSpectrogram(wave, { rate: 16000 })],
      [/hop_length/, () => logMelSpectrogram(wave, 16000, { hop_length: 1 })],
      [/coefficients/, () => mfcc(wave, 16000, { coefficients: 81 })],
      [/axis/, () => trim(wave, 1, 0.1)],
      [/epsilon/, () => split(wave, 0, -1)],
      [/shape of indices/, () => remix(bins, 0, trim(bins, 0, 0))],
      [/each of indices/, () => remix(wave, 0, [[0.5, 3]])],
      [/fadeIn/, () => fade(wave, 101, 0)],
      [/fadeOut/, () => fade(wave, 0, 101)],
      [/mode/, () => fade(wave, 1, 1, 'cosine')],
      [/param/, () => freqMask(bins, 10)],
      [/seed/, () => timeMask(bins, 2, { seed: 'a' })],
      [/shape of spectrogram/, () => timeMask(wave, 2)],
      [/snr/, () => mix(wave, wave, [1, 2])],
      [/channels in noise/, () => mix(wave, bins, 0)],
      [/noise is silent/, () => mix(wave, [0], 0)],
    ];
    for (const [pattern, call] of mistakes) expectError(call, 'INVALID_ARGUMENT', pattern);
    expectError(() => resample(tf.ones([10000]), 1, 3000000), 'LIMIT', /too large/);
  });

  tidyIt('without a gradient says so, even when another path has one', () => {
    for (const name of ['resample', 'inverseSpectrogram', 'logMelSpectrogram', 'mfcc', 'mix']) {
      const gradient = tf.grad((x) => CALLS[name](x).sum().add(x.sum()));
      expectError(() => gradient(random([20, 9])), 'UNSUPPORTED', new RegExp(`${name} has no gradient`));
      // TensorFlow.js does not free its tape when a gradient throws.
      tf.dispose(tf.engine().state.activeTape.map((node) => node.saved));
    }
  });
});

describe('channels and batches', () => {
  const features = {
    spectrogram: (x, options) => spectrogram(x, 64, 50, 20, options),
    logMelSpectrogram: (x, options) => logMelSpectrogram(x, 16000, { topDb: null, ...options }),
    mfcc: (x, options) => mfcc(x, 16000, { preset: 'librosa', topDb: null, ...options }),
  };
  for (const [name, feature] of Object.entries(features)) {
    tidyIt(`${name} treats each channel of each layout as a wave of its own`, () => {
      const batch = random([2, 1001, 3]);
      const expected = tf.stack(batch.unstack().map((clip) => tf.stack(clip.unstack(1).map((x) => feature(x)))));
      expectTensor(feature(batch), expected);
      expectTensor(feature(batch.transpose([0, 2, 1])), expected);
      expectTensor(feature(batch.transpose([1, 0, 2]), { axis: 0 }), expected);
      expectTensor(feature(batch.unstack()[1]), expected.unstack()[1]);
      expectTensor(feature(random([1001, 1])), feature(random([1001])).expandDims(0));
    });
  }

  tidyIt('a loud clip does not raise the floor of a quiet one in its batch', () => {
    const clips = [tf.tensor(tone(2000, 0.1), [2000, 1]), random([2000, 1]).mul(1e-6)];
    const feature = (x) => logMelSpectrogram(x, 16000, { topDb: 30 });
    expectTensor(feature(tf.stack(clips)), tf.stack(clips.map(feature)));
  });

  tidyIt('resample, fade and inverseSpectrogram work on each channel of each clip', () => {
    const batch = random([2, 500, 3]);
    const ops = [
      (x) => resample(x, 44100, 16000),
      (x) => fade(x, 100, 50, 'exponential'),
      (x) => inverseSpectrogram(spectrogram(x, 32, 32, 8), 32, 32, 8, 3),
    ];
    for (const op of ops) {
      expectTensor(op(batch), tf.stack(batch.unstack().map((clip) => tf.stack(clip.unstack(1).map(op), 1))));
    }
  });

  tidyIt('resample is seamless over a long wave', () => {
    const output = resample(tone(300000, 1 / 48), 48000, 32000).dataSync();
    expectClose(output.subarray(100, -100), tone(200000, 1 / 32).subarray(100, -100), 3e-5);
  });
});

describe('inverseSpectrogram', () => {
  tidyIt('finds a wave with nearly the wanted spectrogram, and silence for silence', () => {
    const wanted = spectrogram(fade(tone(4000, 0.07), 2000, 2000), 256, 256, 64);
    const error = (iterations) => {
      const wave = inverseSpectrogram(wanted, 256, 256, 64, iterations).slice(0, 4000);
      return spectrogram(wave, 256, 256, 64).sub(wanted).norm().div(wanted.norm()).arraySync();
    };
    expect(error(60)).to.be.below(Math.min(0.2, error(1) / 2));
    expectTensor(inverseSpectrogram(tf.zeros([3, 5]), 8, 8, 4), tf.zeros([16]));
  });
});

describe('dbscale', () => {
  tidyIt('takes its reference from a function of the powers', () => {
    expectTensor(dbscale([10, -1, 0], 80, tf.max), tf.tensor([0, -20, -80]), 1e-5);
    expectTensor(dbscale([10, 0], Infinity), tf.tensor([20, -100]), 1e-5);
  });
});

describe('trim, split and remix', () => {
  tidyIt('hear negative samples, but not one equal to epsilon', () => {
    const wave = [0.1, -0.5, -0.5, 0, 0.5, -0.1];
    expect(trim(wave, -1, 0.1).arraySync()).to.deep.equal([1, 5]);
    expect(split(wave, 0, 0.1).dataSync()).to.deep.equal(Int32Array.of(1, 3, 4, 5));
    expect(remix(wave, 0, split(wave, 0, 0.1)).arraySync()).to.deep.equal([-0.5, -0.5, 0.5]);
    expect(remix(wave, 0, split(wave, 0, 1)).shape).to.deep.equal([0]);
  });

  tidyIt('remix applies plain pairs to every channel, and keeps integers exact', () => {
    const wave = tf.tensor([1, 2, 2 ** 24 + 1, 4, 5, 6], [3, 2], 'int32');
    expect(remix(wave, 0, [[1, 9]]).dataSync()).to.deep.equal(Int32Array.of(2 ** 24 + 1, 4, 5, 6));
    expect(remix(wave, 0, []).shape).to.deep.equal([0, 2]);
  });
});

describe('freqMask and timeMask', () => {
  for (const [mask, across] of [
    [freqMask, 1],
    [timeMask, 2],
  ]) {
    tidyIt(`${mask.name} hides one whole run in each spectrogram, repeatably`, () => {
      const ones = tf.ones([50, 20, 30]);
      const masked = mask(ones, 8, { seed: 7 });
      const lines = masked
        .sum(across)
        .div(ones.shape[across])
        .arraySync()
        .map((line) => line.join(''));
      for (const line of lines) expect(line).to.match(/^1*0{0,7}1+$/);
      expect(new Set(lines).size).to.be.above(25);
      expectTensor(mask(ones, 8, { seed: 7 }), masked);
      expect(mask(ones, 8, { seed: 8 }).dataSync()).to.not.deep.equal(masked.dataSync());
      expect(mask(ones, 8).dataSync()).to.not.deep.equal(mask(ones, 8).dataSync());
      expectTensor(mask(ones, 8, { seed: 7, value: -1 }), masked.mul(2).sub(1));
      expect(mask(ones, 8, { seed: 7, count: 3 }).sum().arraySync()).to.be.below(masked.sum().arraySync());
      expectTensor(tf.grad((x) => mask(x, 8, { seed: 7 }))(ones), masked);
    });
  }
});

describe('normalize', () => {
  tidyIt('applies to the coefficients of each clip of MFCCs', () => {
    const waves = random([2, 4000]).mul(tf.tensor([[1], [0.01]]));
    const plain = mfcc(waves, 16000, { preset: 'kaldi' });
    const { mean, variance } = tf.moments(plain, 1, true);
    expectTensor(
      mfcc(waves, 16000, { preset: 'kaldi', normalize: 'bands' }),
      plain.sub(mean).div(variance.sqrt()),
      1e-4,
    );
  });
});

describe('mix', () => {
  tidyIt('gives each clip its own signal-to-noise ratio', () => {
    const clean = random([3, 1000, 2]).mul(tf.tensor([1, 0.01, 5], [3, 1, 1]));
    for (const shape of [[300], [2000, 2], [3, 1000, 1]]) {
      const added = mix(clean, random(shape, 2), [20, 0, -6]).sub(clean);
      const ratios = clean
        .square()
        .sum([1, 2])
        .div(added.square().sum([1, 2]));
      expectClose(
        ratios.dataSync().map((ratio) => 10 * Math.log10(ratio)),
        [20, 0, -6],
        1e-3,
      );
    }
  });

  tidyIt('loops the noise from its offset, over all channels', () => {
    const mixed = mix(tf.ones([4, 2]), [3, 3, -3], 20, { offset: 2 });
    expectClose(mixed.dataSync(), [0.9, 0.9, 1.1, 1.1, 1.1, 1.1, 0.9, 0.9], 1e-6);
    const rows = mix(tf.ones([2, 2]), [3, -3], [20, 0], { axis: 1 });
    expectClose(rows.dataSync(), [1.1, 0.9, 2, 0], 1e-6);
    expectTensor(mix(tf.zeros([4]), [0], 20), tf.zeros([4]));
  });
});
