// Resampling and features on one thread, beside their native peers.
//
//   node benchmarks/signal.js [FILE]     FILE is any audio that ffmpeg reads; by default, 60 s of stereo noise
import { execFileSync } from 'node:child_process';
import * as tf from '@tensorflow/tfjs';
import { logMelSpectrogram, resample, spectrogram } from '#internal/audio/signal/index.js';
import { PythonPeer } from './support/python-peer.js';
import { hardwareLine, markdownTable } from './support/table.js';
import { formatRatio, formatTime, race } from './support/timing.js';

const MUSIC_RATE = 44100;
const RATE = 16000;
const SIZES = { nfft: 512, window: 400, stride: 160, mels: 80 };
const TORCHAUDIO = { ...SIZES, preset: 'librosa', padding: 'reflect', melScale: 'htk', melNorm: 'none' };

/** @type {(path: string | undefined) => tf.Tensor2D} */
function loadMusic(path) {
  if (path === undefined) return tf.randomUniform([60 * MUSIC_RATE, 2], -1, 1, 'float32', 1);
  const args = ['-v', 'error', '-i', `file:${path}`, '-ac', '2', '-ar', String(MUSIC_RATE), '-f', 'f32le', '-'];
  const values = new Float32Array(new Uint8Array(execFileSync('ffmpeg', args, { maxBuffer: 2 ** 30 })).buffer);
  return tf.tensor2d(values, [values.length / 2, 2]);
}

/**
 * A race means nothing unless both sides compute the same thing.
 * @param {string} what
 * @param {ArrayLike<number>} ours
 * @param {ArrayLike<number>} theirs
 * @param {number} tolerance The RMS difference allowed, as a share of the RMS of ours.
 * @returns {void}
 */
function checkAgreement(what, ours, theirs, tolerance) {
  let [error, energy] = [0, 0];
  for (let i = 0; i < ours.length; i++) {
    error += (ours[i] - theirs[i]) ** 2;
    energy += ours[i] ** 2;
  }
  const difference = Math.sqrt(error / energy);
  if (!(difference <= tolerance)) throw new Error(`${what} differs from this library by ${difference}`);
}

/**
 * @param {string} task
 * @param {() => tf.Tensor} ours
 * @param {Record<string, import('./support/python-peer.js').PythonTask>} peers
 * @param {number} tolerance
 * @returns {Promise<string[][]>} A row for each peer.
 */
async function compete(task, ours, peers, tolerance) {
  const values = tf.tidy(() => ours().dataSync());
  for (const [name, peer] of Object.entries(peers)) checkAgreement(name, values, (await peer.result()).data, tolerance);
  const timings = await race({ ours: () => ours().dispose(), ...peers });
  return Object.keys(peers).map((name) => row(task, timings.ours, name, timings[name]));
}

/** @type {(task: string, ours: import('./support/timing.js').Timing, peer: string, theirs: typeof ours) => string[]} */
const row = (task, ours, peer, theirs) => [task, formatTime(ours), peer, formatTime(theirs), formatRatio(theirs)];

/** @type {(clip: tf.Tensor1D) => Promise<string[]>} */
async function competeWithStft(clip) {
  const { nfft, window, stride } = SIZES;
  const ours = () => spectrogram(clip, nfft, window, stride);
  const theirs = () => tf.tidy(() => tf.abs(tf.signal.stft(clip, window, stride, nfft)));
  // tf.signal.stft does not pad the end, so it has fewer frames.
  tf.tidy(() => checkAgreement('tf.signal.stft', theirs().dataSync(), ours().dataSync(), 1e-4));
  const timings = await race({ ours: () => ours().dispose(), theirs: () => theirs().dispose() }, { rounds: 3 });
  return row('spectrogram, 4 s', timings.ours, 'tf.signal.stft (cpu)', timings.theirs);
}

await tf.setBackend('cpu');
// The cpu backend advertises tfjs-node on first use.
tf.backend().firstUse = false;
const music = loadMusic(process.argv[2]);
const speech = resample(music.slice([0, 0], [-1, 1]).flatten(), MUSIC_RATE, RATE);
const clip = speech.slice(0, Math.min(speech.size, 4 * RATE));
const rows = [];
const python = new PythonPeer(new URL('signal/peers.py', import.meta.url));
try {
  for (const [rateIn, rateOut] of [
    [MUSIC_RATE, RATE],
    [48000, RATE],
    [35467, 24000],
  ]) {
    const args = { wave: music.dataSync(), channels: 2, rate_in: rateIn, rate_out: rateOut };
    const peers = {
      'scipy resample_poly': await python.task('resample_scipy', args),
      'soxr HQ': await python.task('resample_soxr', args),
    };
    // The filters differ near the Nyquist frequency, where white noise has a tenth of its power.
    const task = `resample ${music.shape[0]} stereo samples, ${rateIn} to ${rateOut} Hz`;
    rows.push(...(await compete(task, () => resample(music, rateIn, rateOut), peers, 0.25)));
  }
  for (const wave of [speech, clip]) {
    const torchaudio = await python.task('log_mel_torchaudio', { wave: wave.dataSync(), rate: RATE, ...SIZES });
    const task = `80-band log-mel, ${Math.round(wave.size / RATE)} s`;
    rows.push(...(await compete(task, () => logMelSpectrogram(wave, RATE, TORCHAUDIO), { torchaudio }, 1e-4)));
  }
} finally {
  await python.close();
}
rows.push(await competeWithStft(clip));
console.log(`${hardwareLine()}\n\n${markdownTable(['task', 'this library', 'peer', 'its time', 'speed-up'], rows)}`);
