// Resampling and features on one thread, beside their native peers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../../dist/index.js';
import { nativeEntrants, withNativePeers } from '../decode/native-peers.js';
import { compareResampled } from '../support/agreement.js';
import { barsOf } from '../support/chart.js';
import { heatTables, OURS, runHeat } from '../support/heat.js';
import { QUICK_RACE } from '../support/timing.js';

const RATE = 16000;
/** The music is taken to be at each of these rates in turn. The last pair has too many phases for an exact filter bank. */
const RESAMPLINGS = [
  [44100, RATE, 2],
  [48000, RATE, 2],
  [44100, RATE, 1],
  [48000, RATE, 1],
  [35467, 24000, 2],
];
const RESAMPLERS = { soxr: 'resample_soxr', 'SciPy resample_poly': 'resample_scipy' };
const SIZES = { nfft: 512, window: 400, stride: 160, mels: 80 };
const TORCHAUDIO = { ...SIZES, preset: 'librosa', padding: 'reflect', melScale: 'htk', melNorm: 'none' };

/** @typedef {import('../support/heat.js').Heat} Heat */

/** @type {(compute: () => tf.Tensor) => import('../support/heat.js').Entrant} */
function entrant(compute) {
  const output = () => {
    const tensor = compute();
    const wave = { shape: tensor.shape, data: tensor.dataSync() };
    tensor.dispose();
    return wave;
  };
  return { contender: output, output };
}

/** @type {(ours: import('../support/agreement.js').Wave, theirs: typeof ours) => import('../support/agreement.js').Verdict} */
function compareFeatures(ours, theirs) {
  const power = (valueAt) => ours.data.reduce((sum, _, i) => sum + valueAt(i) ** 2, 0);
  const share = Math.sqrt(power((i) => ours.data[i] - theirs.data[i]) / power((i) => ours.data[i]));
  return share <= 1e-4 ? { agrees: true } : { agrees: false, remark: `differs by ${share.toPrecision(2)} of its RMS` };
}

/** @type {(settings: import('../run.js').Settings, music: Uint8Array, race: object) => Promise<Heat[]>} */
const resampling = (settings, music, race) =>
  withNativePeers(settings, { python: '../signal/resamplers.py' }, async ({ python }) => {
    const heats = [];
    for (const [rateIn, rateOut, channels] of RESAMPLINGS) {
      const wave = audio.decode(music, { desiredChannels: channels });
      const entrants = { [OURS]: entrant(() => audio.resample(wave, rateIn, rateOut)) };
      const args = { wave: wave.dataSync(), channels, rate_in: rateIn, rate_out: rateOut };
      for (const [name, task] of Object.entries(python ? RESAMPLERS : {})) {
        Object.assign(entrants, await nativeEntrants({ [name]: python }, task, args));
      }
      const label = `${rateIn} to ${rateOut} Hz, ${channels === 1 ? 'mono' : 'stereo'}`;
      heats.push(await runHeat(label, entrants, compareResampled, race));
      wave.dispose();
    }
    return heats;
  });

/** @type {(settings: import('../run.js').Settings, music: Uint8Array, race: object) => Promise<Heat[]>} */
const features = (settings, music, race) =>
  withNativePeers(settings, { torchaudio: '../signal/torch_peer.py' }, async (peers) => {
    const heats = [];
    for (const duration of [60, 4]) {
      const wave = tf.tidy(() => audio.decode(music, { rate: RATE, mono: true, duration }).flatten());
      const entrants = {
        [OURS]: entrant(() => audio.logMelSpectrogram(wave, RATE, TORCHAUDIO)),
        ...(await nativeEntrants(peers, 'log_mel', { wave: wave.dataSync(), rate: RATE, ...SIZES })),
      };
      heats.push(await runHeat(`80-band log-mel, ${duration} s`, entrants, compareFeatures, race));
      wave.dispose();
    }
    const { nfft, window, stride } = SIZES;
    const clip = tf.tidy(() => audio.decode(music, { rate: RATE, mono: true, duration: 1 }).flatten());
    const theirs = entrant(() => tf.tidy(() => tf.abs(tf.signal.stft(clip, window, stride, nfft))));
    const entrants = {
      [OURS]: entrant(() => audio.spectrogram(clip, nfft, window, stride)),
      'tf.signal.stft (cpu)': theirs,
    };
    // tf.signal.stft does not pad the end, so it has fewer frames.
    const judge = (ours, other) => compareFeatures(other, ours);
    heats.push(await runHeat('spectrogram, 1 s', entrants, judge, { ...race, rounds: 3 }));
    clip.dispose();
    return heats;
  });

/** @type {import('../run.js').Section} */
export async function signal(settings) {
  const music = readFileSync(join(settings.folder, 'music.wav'));
  const race = settings.quick ? QUICK_RACE : { roundMs: 40, warmUpMs: 400 };
  const resampled = await resampling(settings, music, race);
  settings.bars.push(...barsOf('Resampling', resampled, Object.keys(RESAMPLERS)));
  return [
    '## Resampling and features on one thread',
    ...heatTables('resampling the music', resampled),
    ...heatTables('features', await features(settings, music, race)),
  ];
}
