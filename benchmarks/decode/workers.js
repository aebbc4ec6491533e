// What worker threads gain: dataset throughput, and one long file through decodeAsync.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../../dist/index.js';
import { markdownTable } from '../support/table.js';
import { formatRatio, formatTime, QUICK_RACE, race } from '../support/timing.js';
import { musicOfLength } from './inputs.js';

const CLIPS = 640;
const LONG_SECONDS = 600;
const TRAINING_STEP = { rate: 16000, mono: true, logMel: true, batchSize: 32 };

const WORKERS = availableParallelism();

/** @type {(tensor: tf.Tensor) => Buffer} */
const bytesOf = (tensor) => Buffer.from(tensor.dataSync().buffer);

/**
 * @param {string} task
 * @param {() => Promise<unknown>} withWorkers
 * @param {() => unknown} without
 * @param {boolean} quick
 * @returns {Promise<string[]>} Its row of the table.
 */
async function compete(task, withWorkers, without, quick) {
  const timings = await race({ withWorkers, without }, quick ? QUICK_RACE : { rounds: 7, warmUpMs: 1000 });
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await withWorkers();
  delay.disable();
  const delays = [delay.percentile(99), delay.max].map((nanoseconds) => `${(nanoseconds / 1e6).toFixed(1)} ms`);
  return [task, formatTime(timings.without), formatTime(timings.withWorkers), formatRatio(timings.without), ...delays];
}

/**
 * @param {string} task
 * @param {string} path
 * @param {object} options
 * @param {boolean} quick
 * @returns {Promise<string[]>}
 */
async function competeOnEpochs(task, path, options, quick) {
  const [pooled, alone] = [WORKERS, 0].map((workers) =>
    audio.dataset(Array(CLIPS).fill(path), { ...options, workers }),
  );
  const firsts = [...(await pooled.take(1).toArray()), ...(await alone.take(1).toArray())];
  if (!bytesOf(firsts[0].audio).equals(bytesOf(firsts[1].audio))) throw new Error(`${task}: the outputs differ`);
  tf.dispose(firsts);
  const epochOf = (dataset) => () => dataset.forEachAsync(() => {});
  return compete(`${CLIPS} ${task}`, epochOf(pooled), epochOf(alone), quick);
}

/**
 * @param {Buffer} bytes
 * @param {boolean} quick
 * @returns {Promise<string[]>}
 */
async function competeOnOneFile(bytes, quick) {
  const waves = [await audio.decodeAsync(bytes, { workers: WORKERS }), audio.decode(bytes)];
  if (!bytesOf(waves[0]).equals(bytesOf(waves[1]))) throw new Error('decodeAsync and decode differ');
  tf.dispose(waves.splice(0));
  return compete(
    'ten minutes of MP3: `decode`, `decodeAsync`',
    async () => (await audio.decodeAsync(bytes, { workers: WORKERS })).dispose(),
    () => audio.decode(bytes).dispose(),
    quick,
  );
}

/** @type {import('../run.js').Section} */
export async function workers({ folder, quick }) {
  const rows = [
    await competeOnEpochs('MP3 clips', join(folder, 'clip.mp3'), {}, quick),
    await competeOnEpochs('MP3 clips to log-mel batches', join(folder, 'clip.mp3'), TRAINING_STEP, quick),
    await competeOnEpochs('FLAC clips to log-mel batches', join(folder, 'clip.flac'), TRAINING_STEP, quick),
    await competeOnOneFile(readFileSync(musicOfLength(folder, 'mp3', LONG_SECONDS)), quick),
  ];
  const header = ['task', 'calling thread', `${WORKERS} workers`, 'speed-up', 'event-loop delay, 99%', 'longest'];
  return ['## Worker threads', markdownTable(header, rows)];
}
