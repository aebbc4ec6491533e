// Trains a spoken-word classifier.
//
//   node examples/train.js [FOLDER|MANIFEST] [--shards] [--epochs 40] [--backend wasm|cpu|tensorflow]
//
// A MANIFEST has a column of paths and one called `word`, and a FOLDER has one subfolder of clips a word. A fifth of
// their clips are held out. Or FOLDER is flat, with files named WORD_SPEAKER_TAKE.wav, and takes 0 to 4 are held out.
// Without either, the words are made by a small speech synthesiser. With --shards, the clips are first packed into
// WebDataset shards, and read from those.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import * as tfio from 'tfjs-audio-io';
import { packed } from './train/pack.js';
import { synthesiseWords } from './train/synthesise.js';
import { holdsTakes, listTakes } from './train/takes.js';

const BACKEND_PACKAGES = { wasm: '@tensorflow/tfjs-backend-wasm', tensorflow: '@tensorflow/tfjs-node' };
const [FRAMES, MELS] = [64, 32];
/** One second of each clip, as features of about -1 to 1, computed by the workers. */
const OPTIONS = {
  rate: 8000,
  mono: true,
  desiredSamples: FRAMES * 125,
  logMel: { nfft: 256, stride: 125, mels: MELS, topDb: 60, scale: 1 / 30, shift: 1 },
  seed: 1,
};
/** Each epoch hears every training clip a little differently. */
const AUGMENT = { speed: [0.9, 1.1], gain: [-6, 6], timeMask: 6, freqMask: 4 };

/**
 * @param {string | undefined} path A folder or a manifest.
 * @param {string} scratch An empty folder.
 * @param {boolean} viaShards
 * @returns {Promise<tfio.audio.LabelledDataset[]>} The training set and the held-out set.
 */
async function datasetsFor(path, scratch, viaShards) {
  const { datasetFromDirectory, datasetFromManifest, datasetFromShards } = tfio.audio;
  const fromManifest = (manifest, options) =>
    viaShards
      ? datasetFromShards(packed(manifest, scratch, '--label', 'word'), { ...options, label: 'word' })
      : datasetFromManifest(manifest, { ...options, label: 'word' });
  const augmented = { ...OPTIONS, augment: AUGMENT };
  if (path !== undefined && holdsTakes(path)) {
    const [trainingList, heldOutList] = listTakes(path, scratch);
    const training = await fromManifest(trainingList, augmented);
    return [training, await fromManifest(heldOutList, { ...OPTIONS, classNames: training.classNames })];
  }
  const split = { ...augmented, validationSplit: 0.2, subset: 'both' };
  if (!path || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    return fromManifest(path ?? (await synthesiseWords(scratch)), split);
  }
  if (viaShards) return datasetFromShards(packed(path, scratch), { ...split, label: 'label' });
  return datasetFromDirectory(path, split);
}

/**
 * Looks for sounds in each eighth of a second, and names the word from the strongest of each. It has only dense layers,
 * because the wasm backend cannot train a convolution.
 * @param {number} words
 * @returns {tf.LayersModel}
 */
function createModel(words) {
  const seeded = (seed) => ({ kernelInitializer: tf.initializers.glorotUniform({ seed }) });
  const model = tf.sequential({
    layers: [
      tf.layers.reshape({ inputShape: [FRAMES, MELS, 1], targetShape: [FRAMES / 8, 8 * MELS] }),
      tf.layers.dense({ units: 96, activation: 'relu', ...seeded(1) }),
      tf.layers.dense({ units: 96, activation: 'relu', ...seeded(2) }),
      tf.layers.globalMaxPooling1d({}),
      tf.layers.dense({ units: words, activation: 'softmax', ...seeded(3) }),
    ],
  });
  model.compile({ optimizer: tf.train.adam(0.002), loss: 'sparseCategoricalCrossentropy', metrics: ['accuracy'] });
  return model;
}

/** @type {(share: number) => string} */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/**
 * @param {number} batches In an epoch.
 * @returns {tf.CustomCallbackArgs} A bar for the epoch in hand, on a terminal, and a line for each finished one.
 */
function showProgress(batches) {
  const redraw = (text) => void (process.stdout.isTTY && process.stdout.write(`\r\x1b[K${text}`));
  return {
    onBatchEnd: (batch) => redraw(`[${'#'.repeat(Math.round((30 * (batch + 1)) / batches)).padEnd(30)}]`),
    onEpochEnd(epoch, { loss, acc, val_acc: heldOut }) {
      redraw('');
      const figures = `loss ${loss.toFixed(3)}, accuracy ${percent(acc)}, held out ${percent(heldOut)}`;
      console.log(`epoch ${String(epoch + 1).padStart(2)}: ${figures}, ${tf.memory().numTensors} tensors`);
    },
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    shards: { type: 'boolean', default: false },
    epochs: { type: 'string', default: '40' },
    backend: { type: 'string', default: 'wasm' },
  },
});
if (values.backend in BACKEND_PACKAGES) await import(BACKEND_PACKAGES[values.backend]);
await tf.setBackend(values.backend);

const scratch = mkdtempSync(join(tmpdir(), 'tfio-train-'));
try {
  const [training, heldOut] = await datasetsFor(positionals[0], scratch, values.shards);
  const amountOf = ({ filePaths, size }) => (filePaths ? `${filePaths.length} clips` : `${size} batches`);
  const counts = `${amountOf(training)} to learn from and ${amountOf(heldOut)} held out`;
  console.log(`${counts}, of the words ${JSON.stringify(training.classNames)}`);
  const start = performance.now();
  const { history } = await createModel(training.classNames.length).fitDataset(training, {
    epochs: Number(values.epochs),
    validationData: heldOut,
    verbose: 0,
    callbacks: showProgress(training.size),
  });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    `Held-out accuracy: ${percent(history.val_acc.at(-1))}, after ${seconds} s on the ${tf.getBackend()} backend`,
  );
} catch (error) {
  if (!(error instanceof tfio.AudioError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
