// Decoding to the 16 kHz mono that speech models take, beside a native decoder followed by soxr.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareResampled } from '../support/agreement.js';
import { barsOf } from '../support/chart.js';
import { heatTables, OURS, runHeat } from '../support/heat.js';
import { QUICK_RACE } from '../support/timing.js';
import { DECODERS } from './decoders.js';
import { commonVoiceClip, endingOf, filesOf } from './inputs.js';
import { nativeEntrants, withNativePeers } from './native-peers.js';

const SCRIPTS = { 'soundfile, soxr': 'soundfile_peer.py', 'PyAV, soxr': 'pyav_peer.py' };
const RATE = 16000;
const RACE = { rounds: 11, roundMs: 40, warmUpMs: 400 };

/** @type {import('../run.js').Section} */
export const reduced = (settings) =>
  withNativePeers(settings, SCRIPTS, async (peers) => {
    const files = filesOf('music').map((file) => [file, join(settings.folder, file)]);
    const heats = [];
    for (const [label, path] of [...files, ['5 s MP3, 48 kHz mono, 64 kbit/s', commonVoiceClip(settings.folder)]]) {
      const bytes = readFileSync(path);
      const { decode } = await DECODERS[OURS](endingOf(path), { rate: RATE, mono: true });
      const ours = { contender: () => decode(bytes), output: () => decode(bytes) };
      const entrants = { [OURS]: ours, ...(await nativeEntrants(peers, 'decode_mono', { path, rate: RATE })) };
      heats.push(await runHeat(label, entrants, compareResampled, settings.quick ? QUICK_RACE : RACE));
    }
    settings.bars.push(...barsOf('Decoding to 16 kHz mono', heats, Object.keys(SCRIPTS)));
    return ['## Whole files to 16 kHz mono on one thread', ...heatTables('file', heats)];
  });
