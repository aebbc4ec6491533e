// An epoch from tar shards beside the same clips as loose files, and beside Python's webdataset.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { audio } from '../../dist/index.js';
import { startNginx } from '../../test/support/http-server.js';
import { FORMATS } from '../decode/inputs.js';
import { formatBytes } from '../support/memory.js';
import { onOneCore } from '../support/one-core.js';
import { withPeers } from '../support/python-peer.js';
import { markdownTable } from '../support/table.js';
import { formatRatio, formatTime, QUICK_RACE, race } from '../support/timing.js';

const [CLIPS, CLIPS_A_SHARD, BATCH] = [1280, 320, 32];
const ENDINGS = ['wav', 'flac'];
/** The readers take several epochs of this size to be compiled in full. */
const RACE = { rounds: 9, warmUpMs: 2000 };
const PEERS = { webdataset: new URL('webdataset_peer.py', import.meta.url) };

/** @typedef {{ ending: string, loose: string, shards: string[] }} Corpus */

/** @type {(script: string, args: string[]) => string} */
const runNode = (script, args) =>
  execFileSync(process.execPath, [fileURLToPath(new URL(script, import.meta.url)), ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });

/** @type {(clip: string, ending: string, scratch: string) => Corpus} Copies of a clip in two classes, and their shards. */
function corpusOf(clip, ending, scratch) {
  const [loose, packed] = [join(scratch, ending), join(scratch, `${ending}-shards`)];
  for (let i = 0; i < CLIPS; i++) {
    mkdirSync(join(loose, `${i % 2}`), { recursive: true });
    copyFileSync(clip, join(loose, `${i % 2}`, `${i}.${ending}`));
  }
  runNode('../../dist/cli/main.js', ['pack', loose, packed, '--clips', `${CLIPS_A_SHARD}`]);
  return { ending, loose, shards: readdirSync(packed).map((name) => join(packed, name)) };
}

/** @type {(dataset: audio.LabelledDataset) => () => Promise<void>} */
const epochOf = (dataset) => () => dataset.forEachAsync(() => {});

/** @type {(dataset: audio.LabelledDataset) => Promise<Float32Array>} All batches are alike, as all clips are. */
async function firstBatch(dataset) {
  let data;
  await dataset.take(1).forEachAsync(({ xs }) => void (data = xs.dataSync()));
  return data;
}

/**
 * @param {Corpus} corpus
 * @param {number} workers
 * @param {import('../support/python-peer.js').PythonPeer | undefined} peer
 * @param {boolean} quick
 * @returns {Promise<string[]>} Its row of the table.
 */
async function compete({ ending, loose, shards }, workers, peer, quick) {
  const options = { batchSize: BATCH, shuffle: false, workers };
  const packed = await audio.datasetFromShards(shards, { ...options, label: 'cls' });
  const files = audio.datasetFromDirectory(loose, options);
  const python = await peer?.task('epoch', { shards, extension: ending, batch: BATCH });
  const ours = await firstBatch(packed);
  for (const theirs of [await firstBatch(files), ...(python ? [(await python.result()).data] : [])]) {
    if (!Buffer.from(ours.buffer).equals(Buffer.from(theirs.buffer))) throw new Error(`${ending}: the batches differ`);
  }
  const contenders = { packed: epochOf(packed), files: epochOf(files), ...(python && { python }) };
  const timings = await race(contenders, quick ? QUICK_RACE : RACE);
  const others = [timings.files, timings.python].flatMap((each) =>
    each ? [formatTime(each), formatRatio(each)] : ['–', '–'],
  );
  return [
    `${FORMATS[ending].name}, ${workers ? `${workers} workers` : 'one core'}`,
    formatTime(timings.packed),
    ...others,
  ];
}

/**
 * @param {Corpus} corpus
 * @param {string} scratch The folder that holds it.
 * @param {boolean} quick
 * @returns {Promise<string[]>} The row for clips that nginx serves on loopback.
 */
async function competeOverHttp({ ending, loose, shards }, scratch, quick) {
  const { origin, close } = await startNginx(scratch);
  try {
    const urlsOf = (paths) => paths.map((path) => `${origin}/${relative(scratch, path)}`);
    const packed = await audio.datasetFromShards(urlsOf(shards), { batchSize: BATCH });
    const files = audio.dataset(urlsOf(audio.datasetFromDirectory(loose).filePaths), { batchSize: BATCH });
    const timings = await race({ packed: epochOf(packed), files: epochOf(files) }, quick ? QUICK_RACE : RACE);
    const figures = [formatTime(timings.packed), formatTime(timings.files), formatRatio(timings.files)];
    return [`${FORMATS[ending].name}, ${availableParallelism()} workers, HTTP`, ...figures, '–', '–'];
  } finally {
    await close();
  }
}

/** @type {(corpus: Corpus, quick: boolean) => (string | number)[][]} The heaps of a new process grow for its first 10,000 clips or so, from loose files too. */
const memoryRows = ({ shards }, quick) =>
  (quick ? [1, 10] : [1, 10, 100]).map((copies) => {
    const peak = Number(runNode('fresh-process.js', Array(copies).fill(shards).flat()));
    return [copies * shards.length, copies * CLIPS, formatBytes(peak)];
  });

/** @type {import('../run.js').Section} */
export async function shards({ folder, python, quick }) {
  const scratch = mkdtempSync(join(tmpdir(), 'tfio-bench-'));
  try {
    const corpora = ENDINGS.map((ending) => corpusOf(join(folder, `clip.${ending}`), ending, scratch));
    const rows = [];
    await onOneCore(() =>
      withPeers(python ? PEERS : {}, {}, async ({ webdataset }) => {
        for (const corpus of corpora) rows.push(await compete(corpus, 0, webdataset, quick));
      }),
    );
    for (const corpus of corpora) rows.push(await compete(corpus, availableParallelism(), undefined, quick));
    rows.push(await competeOverHttp(corpora[0], scratch, quick));
    return [
      '## Shards',
      `Time for an epoch of ${CLIPS} clips of 4 s in labelled batches of ${BATCH}. A ratio above 1 means that ours from shards is faster.`,
      markdownTable(['clips', 'tar shards', 'loose files', 'ratio', 'webdataset, soundfile', 'ratio'], rows),
      'Peak memory of a process that reads a shuffled epoch of WAV clips:',
      markdownTable(['shards', 'clips', 'peak'], memoryRows(corpora[0], quick)),
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
