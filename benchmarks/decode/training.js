// The whole training step: read a file, decode, mono, 16 kHz, log-mel, batch.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../../dist/index.js';
import { barsOf } from '../support/chart.js';
import { onOneCore } from '../support/one-core.js';
import { QUICK_RACE } from '../support/timing.js';
import { heatTables, OURS, runHeat } from '../support/heat.js';
import { FORMATS, musicOfLength } from './inputs.js';
import { nativeEntrants, withNativePeers } from './native-peers.js';

const TF_DATA = 'tf.data, TensorFlow I/O';
const SCRIPTS = { [TF_DATA]: 'tensorflow_peer.py', 'soundfile, soxr, torchaudio': 'torch_peer.py' };
const STEP = { rate: 16000, nfft: 512, window: 400, stride: 160, mels: 80, batch: 32 };
/** With these, the features are torchaudio's MelSpectrogram and AmplitudeToDB. */
const CONVENTIONS = { preset: 'librosa', padding: 'reflect', melScale: 'htk', melNorm: 'none' };
/** Resamplers roll off differently above 0.9 of the Nyquist frequency, which is where the later bands lie. */
const COMPARED_BANDS = 75;
const TOLERANCE_DB = 0.05;
const BATCHES_A_CORE = 6;

/** @type {(ours: import('../support/agreement.js').Wave, theirs: import('../support/agreement.js').Wave) => import('../support/agreement.js').Verdict} */
function compareFeatures(ours, theirs) {
  if (ours.shape.join() !== theirs.shape.join()) {
    return { agrees: false, remark: `gives [${theirs.shape.join(', ')}], not [${ours.shape.join(', ')}]` };
  }
  const gap = (value, i) => (i % STEP.mels < COMPARED_BANDS ? Math.abs(value - theirs.data[i]) : 0);
  const mean =
    ours.data.reduce((sum, value, i) => sum + gap(value, i), 0) / (ours.data.length / STEP.mels) / COMPARED_BANDS;
  const agrees = mean <= TOLERANCE_DB;
  return { agrees, remark: agrees ? undefined : `differs by ${mean.toPrecision(2)} dB on average` };
}

/** @type {(paths: string[], cores: number) => import('../support/heat.js').Entrant} */
function ourEpoch(paths, cores) {
  const { rate, batch, ...sizes } = STEP;
  const logMel = { ...CONVENTIONS, ...sizes };
  const batches = audio.dataset(paths, { rate, mono: true, logMel, batchSize: batch, workers: cores > 1 ? cores : 0 });
  return {
    contender: () => batches.forEachAsync(() => {}),
    async output() {
      const [first] = await batches.take(1).toArray();
      const features = { shape: first.audio.shape.slice(0, -1), data: first.audio.dataSync() };
      tf.dispose(first);
      return features;
    },
  };
}

/** @type {(settings: import('../run.js').Settings, clips: string[][], cores: number) => Promise<import('../support/heat.js').Heat[]>} */
const epochsOn = (settings, clips, cores) =>
  withNativePeers({ ...settings, threads: cores }, SCRIPTS, async (peers) => {
    const items = cores * (settings.quick ? 1 : BATCHES_A_CORE);
    const options = { ...(settings.quick ? QUICK_RACE : { rounds: 5, warmUpMs: 500 }), items };
    const heats = [];
    for (const [label, path] of clips) {
      console.error(`Timing ${label} on ${cores} of the cores`);
      const paths = Array(items * STEP.batch).fill(path);
      const entrants = {
        [OURS]: ourEpoch(paths, cores),
        ...(await nativeEntrants(peers, 'epoch', { paths, cores, step: STEP })),
      };
      // TensorFlow I/O takes seconds to resample one batch, so that one stands for its epoch.
      if (entrants[TF_DATA] && audio.info(readFileSync(path)).rate !== STEP.rate) {
        const shortened = await nativeEntrants(peers, 'epoch', {
          paths: paths.slice(0, STEP.batch),
          cores,
          step: STEP,
        });
        const { contender, output } = shortened[TF_DATA];
        entrants[TF_DATA] = { output, contender: { time: async (calls) => items * (await contender.time(calls)) } };
      }
      heats.push(await runHeat(`${label}, ${cores} core${cores > 1 ? 's' : ''}`, entrants, compareFeatures, options));
    }
    return heats;
  });

/** @type {import('../run.js').Section} */
export async function training(settings) {
  const clips = ['flac', 'mp3'].flatMap((ending) => [
    [`${FORMATS[ending].name}, 16 kHz mono`, join(settings.folder, `clip.${ending}`)],
    [`${FORMATS[ending].name}, 44.1 kHz stereo`, musicOfLength(settings.folder, ending, 4)],
  ]);
  const cores = availableParallelism();
  const heats = await onOneCore(() => epochsOn(settings, clips, 1));
  if (cores > 1) heats.push(...(await epochsOn(settings, clips, cores)));
  settings.bars.push(...barsOf('From files to log-mel batches', heats, Object.keys(SCRIPTS)));
  return [
    '## The training step',
    `Time for a batch of ${STEP.batch} clips of 4 s: read, decode, mono, 16 kHz, ${STEP.mels}-band log-mel, stack.`,
    ...heatTables('clips', heats),
  ];
}
