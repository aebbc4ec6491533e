import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import '@tensorflow/tfjs-backend-wasm';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { fixture } from '../support/fixtures.js';
import { int, loadGraph, placeholder, TONE_LABELS, TONES, writeToneModel } from '../support/graph-models.js';

const tone = (hz) => Float32Array.from({ length: 16000 }, (_, i) => 0.5 * Math.sin((2 * Math.PI * hz * i) / 16000));
const wavOf = (samples, options) => tf.tidy(() => tfio.audio.encodeWav(tf.tensor(samples), 16000, options));

function loadToneModel() {
  const folder = mkdtempSync(join(tmpdir(), 'tfio-model-'));
  const [json, weights] = writeToneModel(folder).map((path) => readFileSync(path));
  rmSync(folder, { recursive: true });
  return tf.loadGraphModelSync([JSON.parse(json), new Uint8Array(weights).buffer]);
}

for (const backend of ['cpu', 'wasm']) {
  describe(`graph ops on the ${backend} backend`, () => {
    const { warn } = console;
    let backendBefore;
    before(async () => {
      // executeAsync points out on every call that these graphs do not need it.
      console.warn = (text) => /did not contain any nodes/.test(text) || warn(text);
      backendBefore = tf.getBackend();
      expect(await tf.setBackend(backend)).to.equal(true);
      tfio.registerGraphOps(tf);
    });
    after(() => {
      console.warn = warn;
      return tf.setBackend(backendBefore);
    });

    for (const call of ['predict', 'execute', 'executeAsync']) {
      it(`runs a keyword model through ${call}`, async () => {
        const model = loadToneModel();
        for (const [index, label] of TONE_LABELS.entries()) {
          const file = tf.scalar(wavOf(tone(TONES[label] ?? 0)), 'string');
          expect(take(await model[call](file)).data[index], label).to.be.above(0.95);
          file.dispose();
        }
        model.dispose();
      });

      it(`keeps every byte of a string tensor through ${call}`, async () => {
        const model = await loadGraph([
          placeholder('file', 'DT_STRING'),
          { name: 'passed', op: 'Identity', input: ['file'] },
          { name: 'wave', op: 'DecodeWav', input: ['passed'] },
          { name: 'encoded', op: 'EncodeWav', input: ['wave', 'wave:1'] },
          { name: 'result', op: 'Identity', input: ['encoded'] },
        ]);
        const bytes = wavOf(Float32Array.from({ length: 65536 }, (_, i) => i / 32768 - 1));
        const file = tf.scalar(bytes, 'string');
        const result = await model[call](file);
        expect(Buffer.from((await result.bytes())[0]).equals(bytes)).to.equal(true);
        tf.dispose([file, result]);
        model.dispose();
      });
    }

    it('decodes AAC in MP4 and in ADTS as audio.decode does', async () => {
      const model = await loadGraph([
        placeholder('file', 'DT_STRING'),
        placeholder('shape', 'DT_INT64'),
        { name: 'wave', op: 'IO>AudioDecodeAAC', input: ['file', 'shape'] },
      ]);
      const run = (name) => () =>
        tf.tidy(() =>
          model.execute({ file: tf.scalar(fixture(name), 'string'), shape: tf.tensor1d([-1, -1], 'int32') }),
        );
      for (const name of ['mp4/index-last.m4a', 'aac/stereo.aac']) {
        expect(take(run(name)())).to.deep.equal(take(tfio.audio.decode(fixture(name))));
      }
      expectError(run('mpeg/vbr.mp3'), 'FORMAT_MISMATCH', /AAC/);
      model.dispose();
    });

    it('names a file that does not fit the model', async () => {
      const model = await loadGraph([
        placeholder('file', 'DT_STRING'),
        placeholder('shape', 'DT_INT64'),
        { name: 'wave', op: 'IO>AudioDecodeWAV', input: ['file', 'shape'], attr: { dtype: { type: 'DT_INT16' } } },
      ]);
      const run = (bytes, shape) => () =>
        tf.tidy(() => model.execute({ file: tf.scalar(bytes, 'string'), shape: tf.tensor1d(shape, 'int32') }));
      expectClose(take(run(wavOf([0.5, -1]), [2, -1])()).data, [16384, -32768]);
      expectError(run(wavOf([0.5, -1]), [-1, 2]), 'FORMAT_MISMATCH', /shape \[-1,2\], but this is \[2,1\]/);
      expectError(run(wavOf([0.5], { bitDepth: 24 }), [-1, -1]), 'FORMAT_MISMATCH', /16 bits.*have 24/);
      model.dispose();
    });

    it('refuses a rate too low for the bands, where TensorFlow gives zeros', async () => {
      const model = await loadGraph([
        placeholder('powers', 'DT_FLOAT'),
        placeholder('rate', 'DT_INT32'),
        { name: 'cepstra', op: 'Mfcc', input: ['powers', 'rate'], attr: { dct_coefficient_count: int(5) } },
      ]);
      const run = () => tf.tidy(() => model.execute({ powers: tf.ones([1, 1, 257]), rate: tf.scalar(6000, 'int32') }));
      expectError(run, 'INVALID_ARGUMENT', /upperFrequencyLimit.*6000 Hz/);
      model.dispose();
    });
  });
}

describe('the graph ops as functions', () => {
  it('name a bad argument', () => {
    const wave = [[0], [0]];
    expectError(() => tfio.registerGraphOps(), 'INVALID_ARGUMENT', /loadGraphModel/);
    expectError(() => tfio.ops.audioSpectrogram(wave, { windowSize: 1, stride: 1 }), 'INVALID_ARGUMENT', /windowSize/);
    expectError(() => tfio.ops.audioSpectrogram(wave, { window_size: 2 }), 'INVALID_ARGUMENT', /window_size/);
    expectError(() => tfio.ops.mfcc([[[1, 1]]], 8000, { dctCoefficientCount: 41 }), 'INVALID_ARGUMENT', /1 to 40/);
  });
});
