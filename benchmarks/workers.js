// What worker threads gain: dataset throughput, and one long file through decodeAsync.
//
//   node benchmarks/workers.js [FOLDER] [--workers 2] [--rounds 7]
//
// FOLDER holds clip.mp3, clip.flac and music.mp3. By default they are encoded from noise and tones.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../dist/index.js';
import { hardwareLine, markdownTable } from './support/table.js';
import { formatRatio, formatTime, race } from './support/timing.js';

const CLIPS = 640;
const LONG_SECONDS = 600;
const TRAINING_STEP = { rate: 16000, mono: true, logMel: true, batchSize: 32 };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { workers: { type: 'string', default: '2' }, rounds: { type: 'string', default: '7' } },
});
const workers = Number(values.workers);

/**
 * @param {string} folder
 * @returns {Promise<void>}
 */
async function generateInputs(folder) {
  const sound = (samples, channels) => {
    const noise = tf.randomUniform([samples, channels], -0.05, 0.05, 'float32', 1);
    return noise.add(tf.range(0, samples).mul(0.1).sin().mul(0.3).expandDims(1));
  };
  const [clip, music] = tf.tidy(() => [sound(4 * 16000, 1), sound(20 * 44100, 2)]);
  writeFileSync(join(folder, 'clip.mp3'), await audio.encodeMp3(clip, 16000));
  writeFileSync(join(folder, 'clip.flac'), await audio.encodeFlac(clip, 16000));
  writeFileSync(join(folder, 'music.mp3'), await audio.encodeMp3(music, 44100));
  tf.dispose([clip, music]);
}

/**
 * @param {Buffer} music An MP3 file.
 * @returns {Buffer} Ten minutes of it, end to end.
 */
const lengthen = (music) => Buffer.concat(Array(Math.round(LONG_SECONDS / audio.info(music).duration)).fill(music));

/** @type {(tensor: tf.Tensor) => Buffer} */
const bytesOf = (tensor) => Buffer.from(tensor.dataSync().buffer);

/**
 * @param {string} task
 * @param {() => Promise<unknown>} withWorkers
 * @param {() => unknown} without
 * @returns {Promise<string[]>} Its row of the table.
 */
async function compete(task, withWorkers, without) {
  const timings = await race({ withWorkers, without }, { rounds: Number(values.rounds), warmUpMs: 1000 });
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
 * @returns {Promise<string[]>}
 */
async function competeOnEpochs(task, path, options) {
  const [pooled, alone] = [workers, 0].map((workers) =>
    audio.dataset(Array(CLIPS).fill(path), { ...options, workers }),
  );
  const firsts = [...(await pooled.take(1).toArray()), ...(await alone.take(1).toArray())];
  if (!bytesOf(firsts[0].audio).equals(bytesOf(firsts[1].audio))) throw new Error(`${task}: the outputs differ`);
  tf.dispose(firsts);
  const epochOf = (dataset) => () => dataset.forEachAsync(() => {});
  return compete(`${CLIPS} ${task}`, epochOf(pooled), epochOf(alone));
}

/**
 * @param {Buffer} bytes
 * @returns {Promise<string[]>}
 */
async function competeOnOneFile(bytes) {
  const waves = [await audio.decodeAsync(bytes, { workers }), audio.decode(bytes)];
  if (!bytesOf(waves[0]).equals(bytesOf(waves[1]))) throw new Error('decodeAsync and decode differ');
  tf.dispose(waves.splice(0));
  return compete(
    'ten minutes of MP3: `decode`, `decodeAsync`',
    async () => (await audio.decodeAsync(bytes, { workers })).dispose(),
    () => audio.decode(bytes).dispose(),
  );
}

const scratch = mkdtempSync(join(tmpdir(), 'tfio-workers-'));
try {
  const [folder = scratch] = positionals;
  if (folder === scratch) await generateInputs(scratch);
  const rows = [
    await competeOnEpochs('MP3 clips', join(folder, 'clip.mp3'), {}),
    await competeOnEpochs('MP3 clips to log-mel batches', join(folder, 'clip.mp3'), TRAINING_STEP),
    await competeOnEpochs('FLAC clips to log-mel batches', join(folder, 'clip.flac'), TRAINING_STEP),
    await competeOnOneFile(lengthen(readFileSync(join(folder, 'music.mp3')))),
  ];
  const header = ['task', 'calling thread', `${workers} workers`, 'speed-up', 'event-loop delay, 99%', 'longest'];
  console.log(`${markdownTable(header, rows)}\n\n${hardwareLine()}`);
} finally {
  rmSync(scratch, { recursive: true });
}
