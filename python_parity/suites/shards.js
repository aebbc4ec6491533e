import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as tfio from 'tfjs-audio-io';

const IN_ORDER = { shuffle: false, batchSize: 1, workers: 0 };

/**
 * @param {tfio.audio.LabelledDataset} dataset
 * @returns {Promise<number[]>} For each clip: its label, its length and its samples.
 */
async function flattened(dataset) {
  const clips = [];
  await dataset.forEachAsync(({ xs, ys }) => void clips.push([ys.dataSync()[0], xs.size, ...xs.dataSync()]));
  return clips.flat();
}

/** @type {(args: { shard: string, options: tfio.audio.ShardsOptions }) => Promise<number[]>} */
export const fromShard = async ({ shard, options }) =>
  flattened(await tfio.audio.datasetFromShards(Buffer.from(shard, 'base64'), { ...options, ...IN_ORDER }));

/** @type {(args: { files: Record<string, string> }) => Promise<number[]>} */
export const fromFiles = async ({ files }) => {
  const folder = mkdtempSync(join(tmpdir(), 'tfio-parity-'));
  try {
    for (const [path, data] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), data, 'base64');
    }
    return await flattened(tfio.audio.datasetFromDirectory(folder, IN_ORDER));
  } finally {
    rmSync(folder, { recursive: true });
  }
};
