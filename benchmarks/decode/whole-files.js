import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatBytes } from '../support/memory.js';
import { markdownTable } from '../support/table.js';
import { formatRatio, QUICK_RACE } from '../support/timing.js';
import { compare } from './agreement.js';
import { DECODERS } from './decoders.js';
import { inFreshProcess } from './fresh-process.js';
import { heatTables, runHeat } from './heat.js';
import { endingOf, FILES, filesOf, FORMATS } from './inputs.js';
import { nativeEntrants, TENSORFLOW_IO, withNativePeers } from './native-peers.js';

const SCRIPTS = { soundfile: 'soundfile_peer.py', [TENSORFLOW_IO]: 'tensorflow_peer.py', PyAV: 'pyav_peer.py' };
const LOSSLESS = ['wav', 'flac'];
const RACE = { rounds: 11, roundMs: 40, warmUpMs: 400 };
/** How many times faster than audio-decode we mean to be. */
const TARGETS = {
  clip: { wav: 1.5, flac: 8, mp3: 3, ogg: 3, opus: 1, m4a: 1 },
  music: { wav: 3, flac: 2, mp3: 1, ogg: 1.3, opus: 1, m4a: 1 },
};

/** @type {(path: string) => Promise<Record<string, import('./heat.js').Entrant>>} */
async function javaScriptEntrants(path) {
  const bytes = readFileSync(path);
  const entrants = {};
  for (const [name, load] of Object.entries(DECODERS)) {
    const { decode, toWave } = (await load(endingOf(path))) ?? {};
    if (decode) entrants[name] = { contender: () => decode(bytes), output: async () => toWave(await decode(bytes)) };
  }
  return entrants;
}

/** @type {(heats: import('./heat.js').Heat[]) => string} */
function targetTable(heats) {
  const rows = Object.entries(TARGETS).map(([kind, targets]) => [
    `${kind}.*`,
    ...Object.entries(targets).map(([ending, target]) => {
      const timing = heats.find(({ label }) => label === `${kind}.${ending}`).timings['audio-decode'];
      return timing ? `${formatRatio(timing)} (${target}${timing.ratio < target ? ', missed' : ''})` : '–';
    }),
  ]);
  return markdownTable(['', ...Object.values(FORMATS).map(({ name }) => name)], rows);
}

/** @type {(folder: string, heats: import('./heat.js').Heat[], peers: import('./native-peers.js').Peers) => Promise<string>} */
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
    for (const file of FILES) {
      const path = join(settings.folder, file);
      const entrants = { ...(await javaScriptEntrants(path)), ...(await nativeEntrants(peers, 'decode', { path })) };
      const leeway = {
        mayDifferAtEnds: !LOSSLESS.includes(endingOf(file)),
        mayDifferInNoise: endingOf(file) === 'm4a',
      };
      const judge = (ours, theirs) => compare(ours, theirs, leeway);
      heats.push(await runHeat(file, entrants, judge, settings.quick ? QUICK_RACE : RACE));
    }
    return [
      '## Whole files on one thread',
      ...heatTables('file', heats),
      'Times faster than audio-decode, with the target in brackets:',
      targetTable(heats),
      'Peak memory that one decode adds, its output included:',
      await memoryTable(settings.folder, heats, peers),
    ];
  });
