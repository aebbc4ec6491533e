// An endless MP3 radio station on the loopback interface.
import * as tf from '@tensorflow/tfjs';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable, pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import * as tfio from 'tfjs-audio-io';

export const RATE = 48000;
export const BITRATE = 128000;
/** At this rate and bitrate every MP3 frame has the same size. */
const FRAME_BYTES = (1152 * BITRATE) / 8 / RATE;
const TUNE_SECONDS = 4;

/** @returns {Promise<Uint8Array>} The MP3 frames of a stereo chord that swells and fades. */
async function encodeTune() {
  const samples = Float32Array.from({ length: TUNE_SECONDS * RATE * 2 }, (_, i) => {
    const time = (i >> 1) / RATE;
    return 0.8 * Math.sin((Math.PI * time) / TUNE_SECONDS) ** 2 * Math.sin(2 * Math.PI * (i % 2 ? 660 : 440) * time);
  });
  const wave = tf.tensor2d(samples, [samples.length / 2, 2]);
  const file = await tfio.audio.encodeMp3(wave, RATE, { bitrate: BITRATE }).finally(() => wave.dispose());
  // A file's first frame states its length, which a station's stream does not have.
  return file.subarray(FRAME_BYTES);
}

/**
 * @param {Uint8Array} tune
 * @param {boolean} realTime
 * @returns {AsyncGenerator<Uint8Array>} The tune, over and over.
 */
async function* broadcast(tune, realTime) {
  const start = performance.now();
  const size = realTime ? FRAME_BYTES : tune.length;
  for (let sent = 0; ; sent += size) {
    if (realTime) await sleep(Math.max(0, start + (8000 * sent) / BITRATE - performance.now()));
    yield tune.subarray(sent % tune.length, (sent % tune.length) + size);
  }
}

/**
 * @param {{ realTime?: boolean }} [options] With `realTime: false` it sends as fast as a listener reads.
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export async function startStation({ realTime = true } = {}) {
  const tune = await encodeTune();
  const server = createServer((_request, response) => {
    response.writeHead(200, { 'content-type': 'audio/mpeg' });
    // It ends only by the listener leaving, which is no error.
    pipeline(Readable.from(broadcast(tune, realTime)), response, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${port}/`, close: () => server.close().closeAllConnections() };
}
