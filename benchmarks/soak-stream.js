// Runs hours of an endless MP3 stream through the live parts, faster than real time, and fails unless memory stays
// flat, every timestamp is exact, and the first block comes within half a second of audio.
// usage: node --expose-gc benchmarks/soak-stream.js [--hours 10]
import * as tf from '@tensorflow/tfjs';
import { strict as assert } from 'node:assert';
import { get } from 'node:http';
import { parseArgs } from 'node:util';
import * as tfio from 'tfjs-audio-io';
import { BITRATE, RATE, startStation } from '../examples/support/station.js';
import { hardwareLine, markdownTable } from './support/table.js';

const WINDOW = { frameLength: 16000, frameStep: 8000 };
const CHECKPOINTS = 10;
/** In ten hours, one 32-byte object kept for each MP3 frame would come to 46 MiB. */
const MAX_GROWTH_MIB = { heap: 1, buffers: 1 };

/**
 * @param {string} url
 * @returns {Promise<import('node:http').IncomingMessage>}
 */
function tuneIn(url) {
  return new Promise((resolve, reject) => get(url, resolve).on('error', reject));
}

/** @returns {Promise<number>} Seconds of audio that a real-time station had sent when the first block came. */
async function firstBlockDelay() {
  const station = await startStation();
  const response = await tuneIn(station.url);
  const blocks = tfio.audio.decodeStream(response);
  const reader = blocks.pipeThrough(tfio.stream.convert({ rate: 16000 })).getReader();
  await reader.read();
  // This counts HTTP's own bytes too, so it errs on the late side.
  const seconds = (response.socket.bytesRead * 8) / BITRATE;
  await reader.cancel();
  station.close();
  return seconds;
}

/**
 * @param {number} rate
 * @returns {TransformStream} Passes blocks on, and fails unless each is timed exactly by the frames before it.
 */
function exactAt(rate) {
  let frames = 0;
  return new TransformStream({
    transform(block, output) {
      assert.deepEqual([block.position, block.timestamp, block.discontinuous], [frames, frames / rate, false]);
      frames += block.data.length / block.channels;
      output.enqueue(block);
    },
  });
}

/** @returns {TransformStream} Moves every timestamp but the first by up to 15 ms. */
function jitter() {
  return new TransformStream({
    transform: (block, output) =>
      output.enqueue({ ...block, timestamp: block.timestamp + 0.015 * Math.sin(block.position) }),
  });
}

/** @returns {Generator<tfio.stream.AudioBlock>} A faint endless hum at 22.05 kHz. */
function* hum() {
  const data = Float32Array.from({ length: 4410 }, (_, i) => 0.01 * Math.sin((2 * Math.PI * 50 * i) / 22050));
  for (let position = 0; ; position += data.length) {
    yield { data: data.slice(), channels: 1, rate: 22050, position, timestamp: position / 22050, discontinuous: false };
  }
}

/** @returns {Promise<{ heap: number, buffers: number, resident: number }>} MiB in use after collecting garbage. */
async function memory() {
  // Two collections still leave several MiB of garbage that further ones free.
  for (let pass = 0; pass < 8; pass++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  const { heapUsed, external, rss } = process.memoryUsage();
  return { heap: heapUsed / 2 ** 20, buffers: external / 2 ** 20, resident: rss / 2 ** 20 };
}

/**
 * @param {number} hours
 * @returns {Promise<{ hours: number, heap: number, buffers: number, resident: number }[]>} Memory at each checkpoint.
 */
async function soak(hours) {
  const station = await startStation({ realTime: false });
  const radio = tfio.audio
    .decodeStream(await tuneIn(station.url))
    .pipeThrough(exactAt(RATE))
    .pipeThrough(jitter())
    .pipeThrough(tfio.stream.align())
    .pipeThrough(tfio.stream.convert({ rate: 16000, channels: 1 }))
    .pipeThrough(exactAt(16000));
  const mixed = tfio.stream.mix([radio, hum()], { rate: 16000, blockDuration: 0.1 }).pipeThrough(exactAt(16000));
  const checkpoints = [];
  let position = 0;
  for await (const { audio, ...place } of tfio.stream.windows(mixed, WINDOW)) {
    audio.dispose();
    assert.deepEqual(place, { rate: 16000, position, timestamp: position / 16000, discontinuous: false });
    position += WINDOW.frameStep;
    if (place.timestamp < (hours * 3600 * (checkpoints.length + 1)) / CHECKPOINTS) continue;
    if (checkpoints.push({ hours: place.timestamp / 3600, ...(await memory()) }) === CHECKPOINTS) break;
  }
  station.close();
  return checkpoints;
}

const hours = Number(parseArgs({ options: { hours: { type: 'string', default: '10' } } }).values.hours);
assert(hours > 0, '--hours must be a number above 0');
assert(globalThis.gc, 'Run this with node --expose-gc');
tf.enableProdMode();

const delay = await firstBlockDelay();
const start = performance.now();
const checkpoints = await soak(hours);
const speed = (hours * 3600_000) / (performance.now() - start);

const rows = checkpoints.map((checkpoint) => Object.values(checkpoint).map((value) => value.toFixed(2)));
console.log(`${hardwareLine()}\n\n${markdownTable(['hours', 'heap MiB', 'buffers MiB', 'resident MiB'], rows)}\n`);
console.log(`Every timestamp was exact, at ${speed.toFixed(0)} times real time.`);
console.log(`The first block came after ${delay.toFixed(3)} s of audio.`);

assert(delay <= 0.5, 'The first block came late');
assert.equal(tf.memory().numTensors, 0, 'Tensors were left behind');
for (const [kind, most] of Object.entries(MAX_GROWTH_MIB)) {
  // The least of a few checkpoints leaves out whatever happened to be in the socket's queue.
  const [early, late] = [checkpoints.slice(1, 4), checkpoints.slice(-3)].map((few) =>
    Math.min(...few.map((at) => at[kind])),
  );
  assert(late - early <= most, `The ${kind} grew by ${(late - early).toFixed(1)} MiB`);
}
