// Peak memory of an epoch of 10,000 clips and of 100,000, each in a process of its own. It fails above a ratio of 1.2.
//
//   node benchmarks/soak-dataset.js [FILE] [--workers N]     by default FILE is one second of FLAC
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../dist/index.js';
import { hardwareLine, markdownTable } from './support/table.js';

const EPOCHS = [10_000, 100_000];
const MOST_GROWTH = 1.2;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { workers: { type: 'string' }, clips: { type: 'string' } },
});

/**
 * @param {string} path
 * @param {number} clips
 * @returns {Promise<{ peak: number, seconds: number, tensors: number }>} The peak is in MiB, workers included.
 */
async function runEpoch(path, clips) {
  const workers = values.workers === undefined ? undefined : Number(values.workers);
  const start = performance.now();
  let seen = 0;
  await audio
    .dataset(Array(clips).fill(path), { workers, shuffle: true, batchSize: 32 })
    .forEachAsync(({ index }) => void (seen += index.size));
  if (seen !== clips) throw new Error(`${seen} of ${clips} clips arrived`);
  const seconds = (performance.now() - start) / 1000;
  return { peak: process.resourceUsage().maxRSS / 1024, seconds, tensors: tf.memory().numTensors };
}

/**
 * @param {string} path
 * @returns {void}
 */
function compareEpochs(path) {
  const flags = values.workers === undefined ? [] : ['--workers', values.workers];
  const runs = EPOCHS.map((clips) => {
    const args = [fileURLToPath(import.meta.url), '--clips', String(clips), ...flags, '--', path];
    return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' }));
  });
  const rows = runs.map(({ peak, seconds, tensors }, i) => [
    EPOCHS[i],
    `${peak.toFixed(0)} MiB`,
    `${seconds.toFixed(1)} s`,
    tensors,
  ]);
  const growth = runs[1].peak / runs[0].peak;
  console.log(markdownTable(['clips', 'peak memory', 'time', 'tensors left'], rows));
  console.log(`\nTen times the clips take ${growth.toFixed(2)} times the memory.\n${hardwareLine()}`);
  if (growth > MOST_GROWTH || runs.some(({ tensors }) => tensors > 0)) process.exitCode = 1;
}

if (values.clips !== undefined) console.log(JSON.stringify(await runEpoch(positionals[0], Number(values.clips))));
else if (positionals.length > 0) compareEpochs(positionals[0]);
else {
  const scratch = mkdtempSync(join(tmpdir(), 'tfio-soak-'));
  try {
    const path = join(scratch, 'clip.flac');
    writeFileSync(path, await audio.encodeFlac(tf.randomUniform([16000, 1], -0.1, 0.1, 'float32', 1), 16000));
    compareEpochs(path);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
