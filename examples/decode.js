// Decodes the files given to it, or a bundled sample of each format, and prints shape, rate and level.
//
//   npm start [-- FILE…]
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as tf from '@tensorflow/tfjs';
import * as tfio from 'tfjs-audio-io';

const SAMPLES = [
  'wav/stereo.wav',
  'flac/24-bit.flac',
  'mpeg/vbr.mp3',
  'ogg/vorbis-stereo.ogg',
  'ogg/opus-voice.opus',
  'matroska/opus.webm',
  'aiff/s24be.aiff',
  'matroska/aac.mka',
];

// npm runs scripts in the project's folder, and says in INIT_CWD where it was called.
const here = process.env.INIT_CWD ?? process.cwd();
const given = process.argv.slice(2).map((file) => (/^https?:/.test(file) ? file : resolve(here, file)));
const bundled = SAMPLES.map((name) => fileURLToPath(new URL(`../test/fixtures/${name}`, import.meta.url)));

// Keeps the cpu backend from advertising tfjs-node in the middle of the table.
tf.env().set('IS_NODE', false);

for (const file of given.length > 0 ? given : bundled) {
  try {
    const { audio, rate } = await tfio.audio.load(file);
    const meanSquare = tf.tidy(() => audio.square().mean().dataSync()[0]);
    const level = meanSquare > 0 ? `${(10 * Math.log10(meanSquare)).toFixed(1)} dBFS` : 'silent';
    const name = JSON.stringify(/^https?:/.test(file) ? file : relative(here, file));
    console.log(`${name.padEnd(42)} ${`[${audio.shape.join(', ')}]`.padEnd(14)} ${`${rate} Hz`.padStart(9)}  ${level}`);
    audio.dispose();
  } catch (error) {
    if (!(error instanceof tfio.AudioError)) throw error;
    console.error(`${error.code}: ${error.message}`);
    process.exitCode = 1;
  }
}
