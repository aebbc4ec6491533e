// Follows an endless stream, resamples it to 16 kHz mono and prints the level of each window.
// usage: node examples/radio.js [URL] [--seconds 4]
// Without a URL it starts an MP3 station of its own on loopback. `--seconds Infinity` listens until Ctrl-C.
import * as tf from '@tensorflow/tfjs';
import { parseArgs } from 'node:util';
import * as tfio from 'tfjs-audio-io';
import { startStation } from './support/station.js';

/**
 * @param {string} url
 * @param {number} seconds
 * @returns {Promise<void>}
 */
async function listen(url, seconds) {
  const response = await fetch(url);
  if (!response.ok || !response.body) throw new Error(`The server answered ${response.status}`);
  const blocks = tfio.audio.decodeStream(response.body).pipeThrough(tfio.stream.convert({ rate: 16000, channels: 1 }));

  // Leaving the loop cancels every part before it, down to the connection.
  for await (const { audio, timestamp } of tfio.stream.windows(blocks, { frameLength: 8000, frameStep: 4000 })) {
    const power = tf.tidy(() => audio.square().mean().dataSync()[0]);
    audio.dispose();
    if (timestamp >= seconds) break;
    const level = 10 * Math.log10(power);
    const bar = '#'.repeat(Math.max(0, 60 + level) / 2);
    console.log(`${timestamp.toFixed(2).padStart(8)} s ${level.toFixed(1).padStart(6)} dB  ${bar}`);
  }
}

let station;
try {
  const options = /** @type {const} */ ({ seconds: { type: 'string', default: '4' } });
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (!(Number(values.seconds) > 0)) throw new Error('--seconds must be a number above 0');
  // Without this, TensorFlow.js prints an advertisement for tfjs-node.
  tf.enableProdMode();
  if (positionals.length === 0) station = await startStation();
  await listen(station?.url ?? positionals[0], Number(values.seconds));
} catch (error) {
  console.error(
    error.cause?.message && error.name !== 'AudioError' ? `${error.message}: ${error.cause.message}` : error.message,
  );
  process.exitCode = 1;
} finally {
  station?.close();
}
