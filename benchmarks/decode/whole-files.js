import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { barsOf } from '../support/chart.js';
import { formatBytes } from '../support/memory.js';
import { markdownTable } from '../support/table.js';
import { QUICK_RACE } from '../support/timing.js';
import { compare } from '../support/agreement.js';
import { DECODERS } from './decoders.js';
import { inFreshProcess } from './fresh-process.js';
import { heatTables, runHeat } from '../support/heat.js';
import { endingOf, FILES, filesOf, variableBitrateMp3 } from './inputs.js';
import { nativeEntrants, TENSORFLOW_IO, withNativePeers } from './native-peers.js';

const SCRIPTS = { soundfile: 'soundfile_peer.py', [TENSORFLOW_IO]: 'tensorflow_peer.py', PyAV: 'pyav_peer.py' };
const LOSSLESS = ['wav', 'flac'];
const RACE = { rounds: 11, roundMs: 40, warmUpMs: 400 };

/** @type {(path: string) => Promise<Record<string, import('../support/heat.js').Entrant>>} */
async function javaScriptEntrants(path) {
  const bytes = readFileSync(path);
  const entrants = {};
  for (const [name, load] of Object.entries(DECODERS)) {
    const { decode, toWave } = (await load(endingOf(path))) ?? {};
    if (decode) entrants[name] = { contender: () => decode(bytes), output: async () => toWave(await decode(bytes)) };
  }
  return entrants;
}

/** @type {(folder: string, heats: import('../support/heat.js').Heat[], peers: import('./native-peers.js').Peers) => Promise<string>} */
async function memoryTable(folder, heats, peers) {
  // TensorFlow keeps freed memory for later tensors, so a decode seems to need none.
  const names = [...Object.keys(DECODERS), ...Object.keys(peers).filter((name) => name !== TENSORFLOW_IO)];
  const rows = [];
  for (const { label, timings } of heats.filter(({ label }) => filesOf('music').includes(label))) {
    const [path, warmUp] = [join(folder, label), join(folder, `clip.${endingOf(label)}`)];
    const peakOf = async (decoder) =>
      peers[decoder]
        ? (await peers[decoder].task('decode', { path })).peakMemory()
        : inFreshProcess('memory', { decoder, path, warmUp });
    const row = [label];
    for (const name of names) row.push(formatBytes(timings[name] && (await peakOf(name))));
    rows.push(row);
  }
  return markdownTable(['file', ...names], rows);
}

/** @type {import('../run.js').Section} */
export const wholeFiles = (settings) =>
  withNativePeers(settings, SCRIPTS, async (peers) => {
    const heats = [];
    const files = FILES.map((file) => [file, join(settings.folder, file)]);
    for (const [file, path] of [...files, ['music, lame -V2', variableBitrateMp3(settings.folder)]]) {
      const entrants = { ...(await javaScriptEntrants(path)), ...(await nativeEntrants(peers, 'decode', { path })) };
      const leeway = {
        mayDifferAtEnds: !LOSSLESS.includes(endingOf(path)),
        mayDifferInNoise: endingOf(path) === 'm4a',
      };
      const judge = (ours, theirs) => compare(ours, theirs, leeway);
      heats.push(await runHeat(file, entrants, judge, settings.quick ? QUICK_RACE : RACE));
    }
    settings.bars.push(...barsOf('Decoding a whole file', heats, Object.keys(SCRIPTS)));
    return [
      '## Whole files on one thread',
      ...heatTables('file', heats),
      'Peak memory that one decode adds, its output included:',
      await memoryTable(settings.folder, heats, peers),
    ];
  });
