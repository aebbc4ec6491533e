import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { audio } from '../../dist/index.js';
import { QUICK_RACE } from '../support/timing.js';
import { compare } from '../support/agreement.js';
import { heatTables, OURS, runHeat } from '../support/heat.js';
import { filesOf } from './inputs.js';
import { nativeEntrants, TENSORFLOW_IO, withNativePeers } from './native-peers.js';

const SCRIPTS = { soundfile: 'soundfile_peer.py', [TENSORFLOW_IO]: 'tensorflow_peer.py' };
/** Where the crops start, as shares of the file. A seek's cost may depend on the place, so everyone gets them all. */
const PLACES = [0.618, 0.236, 0.854, 0.472, 0.09, 0.708, 0.326, 0.944];
const RACE = { rounds: 9, warmUpMs: 300 };

/** @type {(path: string, start: number, samples: number) => Float32Array} */
function openAndCrop(path, start, samples) {
  const file = new audio.AudioIOTensor(path);
  const tensor = file.read(start, start + samples);
  const data = tensor.dataSync();
  tensor.dispose();
  file.dispose();
  return data;
}

/** @type {(crops: Float32Array[], channels: number) => import('../support/agreement.js').Wave} */
function stacked(crops, channels) {
  const data = new Float32Array(crops.length * crops[0].length);
  crops.forEach((samples, i) => data.set(samples, i * samples.length));
  return { shape: [crops.length, crops[0].length / channels, channels], data };
}

/** @type {(path: string) => { starts: number[], samples: number, whole: import('../support/agreement.js').Wave }} */
function cropsOfWholeDecode(path) {
  const bytes = readFileSync(path);
  const { rate, samples, channels } = audio.info(bytes);
  const starts = PLACES.map((place) => Math.floor(place * (samples - rate)));
  const tensor = audio.decode(bytes);
  const crops = starts.map((start) => tensor.dataSync().subarray(start * channels, (start + rate) * channels));
  tensor.dispose();
  return { starts, samples: rate, whole: stacked(crops, channels) };
}

/** @type {import('../run.js').Section} */
export const crop = (settings) =>
  withNativePeers(settings, SCRIPTS, async (peers) => {
    const heats = [];
    for (const file of filesOf('music')) {
      const path = join(settings.folder, file);
      const { starts, samples, whole } = cropsOfWholeDecode(path);
      const contender = () => starts.map((start) => openAndCrop(path, start, samples));
      const entrants = {
        [OURS]: { contender, output: () => stacked(contender(), whole.shape[2]) },
        ...(await nativeEntrants(peers, 'crops', { path, starts, samples })),
      };
      const options = { ...(settings.quick ? QUICK_RACE : RACE), items: starts.length, reference: whole };
      heats.push(await runHeat(file, entrants, compare, options));
    }
    return ['## Opening a file and reading a random second', ...heatTables('file', heats)];
  });
