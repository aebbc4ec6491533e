import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { collect, range, useFolders, wav } from './clips.js';

const { datasetFromDirectory } = audio;

describe('datasetFromDirectory', () => {
  const folderOf = useFolders();
  /** Every sample of a file starts with the number of its class. */
  const twoClasses = () => folderOf(Object.fromEntries(range(20).map((i) => [`${i % 2}/${i}.wav`, wav(i % 2, 4)])));

  it('sorts classes by code point, and finds audio and nothing else', async () => {
    const wanted = ['Zebra/a.WAV', 'apple/b.Mp3', 'apple/deep/c.flac', 'ünï/日本語.wav', 'ｚ/d.wav', '😀/e.wav'];
    const ignored = [
      'README.md',
      'top.wav',
      'apple/README',
      'apple/wav',
      'apple/a.txt',
      'apple/.DS_Store',
      'apple/._b.Mp3',
      '.git/x.wav',
      '__MACOSX/x.wav',
    ];
    const folder = folderOf(
      Object.fromEntries([...wanted.map((path) => [path, wav(0)]), ...ignored.map((path) => [path, 'x'])]),
    );
    symlinkSync(folder, join(folder, 'apple', 'loop'));
    const words = datasetFromDirectory(folder, { shuffle: false });
    expect(words.classNames).to.eql(['Zebra', 'apple', 'ünï', 'ｚ', '😀']);
    expect(words.filePaths.map((path) => relative(folder, path))).to.eql(wanted);
    const [batch] = await collect(words);
    expect(batch).to.have.keys('xs', 'ys');
    expect([...batch.ys.data]).to.eql([0, 1, 1, 2, 3, 4]);
    expect(datasetFromDirectory(folder, { extensions: ['.FLAC'] }).filePaths).to.have.length(1);
  });

  it('keeps each label with its clip through shuffling and skips', async () => {
    const files = Object.fromEntries(
      range(30).map((i) => [`${i % 3}/${i}.wav`, i === 4 ? 'broken' : wav(i % 3, 1 + i)]),
    );
    const words = datasetFromDirectory(folderOf(files), { batchSize: 8, seed: 1, onError() {}, lengths: true });
    const batches = await collect(words);
    expect(batches.map(({ xs }) => xs.shape[0])).to.eql([8, 8, 8, 5]);
    for (const { xs, ys, lengths } of batches) {
      expect([...ys.data]).to.eql(lengths.map((_, row) => xs.data[row * xs.shape[1]]));
      expect([...ys.data]).to.eql(lengths.map((length) => (length - 1) % 3));
    }
    expect(words.skipped).to.equal(1);
  });

  it('encodes labels as asked', async () => {
    const folder = folderOf({ 'no/a.wav': wav(0), 'yes/b.wav': wav(1) });
    const labels = async (options) =>
      (await collect(datasetFromDirectory(folder, { shuffle: false, ...options })))[0].ys;
    expect(await labels({ labelMode: 'categorical' })).to.eql({ shape: [2, 2], data: Float32Array.of(1, 0, 0, 1) });
    expect(await labels({ labelMode: 'binary' })).to.eql({ shape: [2, 1], data: Float32Array.of(0, 1) });
    const [{ xs, ys }] = await collect(datasetFromDirectory(folder, { classNames: ['yes', 'no'], shuffle: false }));
    expect([xs.data[0], ys.data[0]]).to.eql([1, 0]);
  });

  it('splits without overlap, by the seed alone', () => {
    const folder = twoClasses();
    const paths = (subset, options) =>
      datasetFromDirectory(folder, { validationSplit: 0.27, subset, ...options }).filePaths;
    for (const seed of [undefined, 1, 2]) {
      const [training, validation] = [paths('training', { seed }), paths('validation', { seed, shuffle: false })];
      expect([training.length, validation.length, new Set([...training, ...validation]).size]).to.eql([15, 5, 20]);
      const both = datasetFromDirectory(folder, { validationSplit: 0.27, subset: 'both', seed, batchSize: 4 });
      expect(both.map(({ filePaths, size }) => [filePaths, size])).to.eql([
        [training, 4],
        [validation, 2],
      ]);
    }
    expect(paths('validation', { seed: 1 })).to.not.eql(paths('validation', { seed: 2 }));
  });

  it('trains and evaluates a model', async () => {
    const options = { validationSplit: 0.2, subset: 'both', seed: 1, batchSize: 4 };
    const [training, validationData] = datasetFromDirectory(twoClasses(), options);
    const dense = tf.layers.dense({ units: 2, activation: 'softmax', kernelInitializer: 'zeros' });
    const model = tf.sequential({ layers: [tf.layers.flatten({ inputShape: [4, 1] }), dense] });
    const optimizer = tf.train.sgd(1);
    model.compile({ optimizer, loss: 'sparseCategoricalCrossentropy', metrics: ['accuracy'] });
    const { history } = await model.fitDataset(training, { epochs: 3, validationData, verbose: 0 });
    await model.fitDataset(training.repeat().prefetch(2), { epochs: 2, batchesPerEpoch: 3, verbose: 0 });
    tf.dispose(await model.evaluateDataset(training, { batches: 1 }));
    model.dispose();
    optimizer.dispose();
    expect(history.val_acc.at(-1)).to.equal(1);
  });

  it('refuses mixed rates, also in different batches', async () => {
    const folder = folderOf({ 'a/slow.wav': wav(0), 'b/fast.wav': wav(1, 100, { rate: 16000 }) });
    const words = datasetFromDirectory(folder, { batchSize: 1, shuffle: false, onError: 'skip' });
    await expectRejection(words.toArray(), 'INVALID_ARGUMENT', /fast\.wav.*16000 Hz.*slow\.wav.*8000 Hz.*rate option/);
  });

  it('explains what is wrong with a folder or a split', () => {
    const folder = twoClasses();
    expectError(() => datasetFromDirectory(join(folder, 'none')), 'IO', /none: there is no such folder/);
    expectError(() => datasetFromDirectory(join(folder, '0')), 'INVALID_ARGUMENT', /Give each class a subfolder/);
    expectError(() => datasetFromDirectory(3), 'INVALID_ARGUMENT', /folder/);
    const bad = [
      { validationSplit: 0.2 },
      { subset: 'training' },
      { validationSplit: 0.01, subset: 'both' },
      { classNames: ['2'] },
      { classNames: ['0'], labelMode: 'binary' },
    ];
    for (const options of bad) expectError(() => datasetFromDirectory(folder, options), 'INVALID_ARGUMENT');
  });
});
