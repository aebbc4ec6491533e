// What a 1 s crop of a one-hour file costs, beside soundfile.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as tfio from '../../dist/index.js';
import { sendBytes, startServer } from '../../test/support/http-server.js';
import { FORMATS, RATE, recording } from './inputs.js';
import { withNativePeers } from '../decode/native-peers.js';
import { markdownTable } from '../support/table.js';
import { formatRatio, formatTime, quantile, race } from '../support/timing.js';

/** @typedef {import('../support/python-peer.js').PythonPeer} PythonPeer */

const { AudioIOTensor } = tfio.audio;
const MINUTE = 60;
const HOUR = 3600;
const MIDDLE = (HOUR / 2) * RATE;
const FRESH_PROCESSES = 5;
/** Two decoders of a lossy format round differently. A crop that is one sample off differs by 0.004 or more. */
const TOLERANCE = 1e-4;

/** @type {(seconds: number) => number[]} Starts spread over a file by the golden ratio, each far from the last. */
const scatteredStarts = (seconds) =>
  Array.from({ length: 4096 }, (_, i) => Math.floor(((i * 0.6180339887) % 1) * (seconds - 1) * RATE));

/** @type {(task: string, path: string) => number} */
function inFreshProcess(task, path) {
  const script = fileURLToPath(new URL('fresh-process.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, task, path], { encoding: 'utf8' }));
}

/** @type {(path: string) => import('@tensorflow/tfjs').Tensor2D} */
function openAndCrop(path) {
  const audio = new AudioIOTensor(path);
  const crop = audio.read(MIDDLE, MIDDLE + RATE);
  audio.dispose();
  return crop;
}

/** @type {(crop: import('@tensorflow/tfjs').Tensor2D, expected: Float32Array, what: string) => void} Disposes of `crop`. */
function checkAgreement(crop, expected, what) {
  const actual = crop.dataSync();
  crop.dispose();
  if (actual.length === expected.length && actual.every((value, i) => Math.abs(value - expected[i]) <= TOLERANCE))
    return;
  throw new Error(`${what} differs from soundfile's`);
}

/** @type {(audio: tfio.audio.AudioIOTensor, starts: number[]) => () => void} */
function laterCrops(audio, starts) {
  let count = 0;
  return () => {
    const start = starts[count++ % starts.length];
    audio.read(start, start + RATE).dispose();
  };
}

/** @type {(format: string, peer: PythonPeer) => Promise<string[]>} */
async function measureOpening(format, peer) {
  const path = recording(format, HOUR);
  const soundfile = await peer.task('open_and_crop', { path, start: MIDDLE, samples: RATE });
  checkAgreement(openAndCrop(path), (await soundfile.result()).data, `The crop of ${path}`);
  const timings = await race({ ours: () => openAndCrop(path).dispose(), soundfile }, { rounds: 9 });
  const fresh = Array.from({ length: FRESH_PROCESSES }, () => inFreshProcess('first-crop', path));
  const cold = `${quantile(fresh, 0.5).toFixed(0)} ms`;
  return [cold, formatTime(timings.ours), formatTime(timings.soundfile), formatRatio(timings.soundfile)];
}

/** @type {(format: string, peer: PythonPeer) => Promise<string[]>} */
async function measureLaterCrops(format, peer) {
  const path = recording(format, HOUR);
  // Scattered crops would otherwise time the disk, for whichever contender comes to a place first.
  readFileSync(path);
  const long = new AudioIOTensor(path);
  const short = new AudioIOTensor(recording(format, MINUTE));
  const { hour, minute, soundfile } = await race({
    hour: laterCrops(long, scatteredStarts(HOUR)),
    minute: laterCrops(short, scatteredStarts(MINUTE)),
    soundfile: await peer.task('later_crops', { path, starts: scatteredStarts(HOUR), samples: RATE }),
  });
  long.dispose();
  short.dispose();
  const growth = formatRatio({ ratio: 1 / minute.ratio });
  return [formatTime(minute), formatTime(hour), growth, formatTime(soundfile), formatRatio(soundfile)];
}

/** @type {(format: string) => Promise<string[]>} */
async function measureMemory(format) {
  return [`${(inFreshProcess('memory', recording(format, HOUR)) / 1e6).toFixed(0)} MB`];
}

/** @type {(format: string, peer: PythonPeer) => Promise<(string | number)[]>} */
async function measureTraffic(format, peer) {
  const path = recording(format, HOUR);
  const bytes = readFileSync(path);
  const soundfile = await peer.task('open_and_crop', { path, start: MIDDLE, samples: RATE });
  const server = await startServer((request, response) => sendBytes(request, response, bytes));
  try {
    const audio = await AudioIOTensor.open(server.origin);
    const crop = await audio.readAsync(MIDDLE, MIDDLE + RATE);
    audio.dispose();
    checkAgreement(crop, (await soundfile.result()).data, `The crop of ${path} over HTTP`);
    const sent = server.bytesSent();
    const share = `${((100 * sent) / bytes.length).toFixed(2)}%`;
    return [`${(bytes.length / 1e6).toFixed(0)} MB`, `${(sent / 1e3).toFixed(0)} kB`, share, server.requests.length];
  } finally {
    await server.close();
  }
}

/** @type {import('../run.js').Section} */
export const longRecordings = (settings) =>
  withNativePeers(settings, { soundfile: '../lazy/soundfile_crops.py' }, async ({ soundfile }) => {
    if (!soundfile || settings.quick) return ['## One-hour recordings', 'These need Python and a full run.'];
    const table = async (columns, measures) => {
      const rows = [];
      for (const format of Object.keys(FORMATS)) {
        const row = [format];
        for (const measure of measures) row.push(...(await measure(format, soundfile)));
        rows.push(row);
      }
      return markdownTable(['format', ...columns], rows);
    };
    return [
      '## One-hour recordings',
      'Opening the hour and reading 1 s from its middle, and the peak memory of reading all of it in 1 s pieces:',
      await table(
        ['first in a process', 'later', 'soundfile', 'soundfile ÷ ours', 'memory'],
        [measureOpening, measureMemory],
      ),
      'A further 1 s crop from a file that is open:',
      await table(
        ['of a minute', 'of an hour', 'hour ÷ minute', 'soundfile, hour', 'soundfile ÷ ours'],
        [measureLaterCrops],
      ),
      'Opening and cropping the hour over HTTP:',
      await table(['file', 'fetched', 'share', 'requests'], [measureTraffic]),
    ];
  });
