// Datasets give [frames, mels, channels] and [batch, frames, mels, channels]; the ops give [..., frames, bins].
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { freqMask, inverseSpectrogram, melscale, timeMask } from '#internal/audio/signal/index.js';
import { noise } from '../dsp/signals.js';
import { expectClose, expectError } from '../support/assertions.js';

const tidyIt = (title, body) => it(title, () => tf.tidy(() => void body()));

/** The axes along which a tensor's values vary. */
const varyingAxes = (x) => [...x.shape.keys()].filter((axis) => !x.max(axis).equal(x.min(axis)).all().arraySync());
const maskedAxes = (mask, shape, options) => varyingAxes(mask(tf.ones(shape), 4, { seed: 3, count: 2, ...options }));

function expectTensor(actual, expected) {
  expect(actual.shape).to.deep.equal(expected.shape);
  expectClose(actual.dataSync(), expected.dataSync());
}

describe('the layouts of a spectrogram', () => {
  for (const { shape, time, frequency } of [
    { shape: [30, 12], time: [0], frequency: [1] },
    { shape: [30, 12, 1], time: [0], frequency: [1] },
    { shape: [5, 12, 2], time: [0], frequency: [1] },
    { shape: [3, 30, 12, 1], time: [0, 1], frequency: [0, 2] },
    { shape: [3, 30, 12, 2], time: [0, 1], frequency: [0, 2] },
    { shape: [3, 30, 12, 6], time: [0, 1], frequency: [0, 2] },
    { shape: [20, 30, 13], time: [0, 1], frequency: [0, 2] },
    { shape: [40, 6, 8], time: [0, 1], frequency: [0, 2] },
    { shape: [3, 2, 30, 13], time: [0, 1, 2], frequency: [0, 1, 3] },
  ]) {
    tidyIt(`masks frames and bands of [${shape}], anew for each clip`, () => {
      expect(maskedAxes(timeMask, shape)).to.deep.equal(time);
      expect(maskedAxes(freqMask, shape)).to.deep.equal(frequency);
    });
  }

  tidyIt('masks the axis that is named', () => {
    expect(maskedAxes(timeMask, [30, 12, 16], { axis: 0 })).to.deep.equal([0]);
    expect(maskedAxes(freqMask, [30, 12, 16], { axis: -2 })).to.deep.equal([1]);
    expect(maskedAxes(freqMask, [3, 30, 12, 16], { axis: 2 })).to.deep.equal([0, 2]);
    expect(maskedAxes(freqMask, [30, 12, 4], { axis: 2 })).to.deep.equal([0, 2]);
    expect(maskedAxes(timeMask, [3, 12, 30], { axis: -1 })).to.deep.equal([0, 2]);
    expect(maskedAxes(timeMask, [3, 12, 30, 1], { axis: 2 })).to.deep.equal([0, 2]);
    expect(maskedAxes(timeMask, [30, 12, 6], { axis: 1 })).to.deep.equal([0, 1]);
    expect(maskedAxes(timeMask, [3, 30, 12, 16], { axis: 1 })).to.deep.equal([0, 1]);
    expectError(() => timeMask(tf.ones([5, 5]), 2, { axis: 2 }), 'INVALID_ARGUMENT', /axis/);
  });

  it('warns once of a shape that fits both layouts', async () => {
    const { emitWarning } = process;
    const warnings = [];
    process.emitWarning = (message) => warnings.push(message);
    try {
      tf.tidy(() => {
        expect(maskedAxes(timeMask, [30, 12, 6])).to.deep.equal([0]);
        // Surround clips with fewer frames than bands, a microphone array, and then few bins.
        expect(maskedAxes(timeMask, [12, 30, 6])).to.deep.equal([0]);
        expect(maskedAxes(timeMask, [12, 30, 8])).to.deep.equal([0]);
        expect(maskedAxes(timeMask, [3, 40, 12, 16])).to.deep.equal([0, 1]);
        expect(maskedAxes(timeMask, [2, 30, 8])).to.deep.equal([0, 1]);
        expect(maskedAxes(freqMask, [3, 2, 30, 8])).to.deep.equal([0, 1, 3]);
      });
    } finally {
      process.emitWarning = emitWarning;
    }
    expect(warnings).to.have.length(2);
    expect(warnings[0]).to.match(/timeMask.*\[30, 12, 6\] for \[\.\.\., frames, bins, channels\].*axis/);
    expect(warnings[1]).to.match(/freqMask.*\[3, 2, 30, 8\] for \[\.\.\., frames, bins\]/);
  });

  tidyIt('gives melscale and inverseSpectrogram the same values with the channels last', () => {
    const planar = tf.tensor(noise(3 * 2 * 10 * 17), [3, 2, 10, 17]).abs();
    const last = (x) => x.transpose([0, 2, 3, 1]);
    const mel = (x, options) => melscale(x, 8000, 5, 0, 4000, options);
    expectTensor(mel(last(planar)), last(mel(planar)));
    expectTensor(mel(planar.transpose(), { axis: 0 }), mel(planar).transpose());
    expectTensor(tf.grad((x) => mel(x))(last(planar)), last(tf.grad((x) => mel(x))(planar)));
    const invert = (x) => inverseSpectrogram(x, 32, 32, 8, 2);
    expectTensor(invert(last(planar)), invert(planar));
    expectTensor(invert(last(planar).unstack()[0]), invert(planar.unstack()[0]));
  });
});
