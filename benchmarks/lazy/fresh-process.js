// What only a fresh process can show, printed as JSON: `node fresh-process.js first-crop|memory PATH`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs';
import * as tfio from '../../dist/index.js';

const PIECE_SECONDS = 1;

/** @type {(path: string) => number} Milliseconds to open and read a second from the middle, codec start-up included. */
function firstCrop(path) {
  const start = performance.now();
  const audio = new tfio.audio.AudioIOTensor(path);
  const middle = Math.floor(audio.shape[0] / 2);
  audio.read(middle, middle + audio.rate);
  return performance.now() - start;
}

/** @type {(path: string) => Promise<number>} The peak resident bytes above idle while reading all of it in pieces. */
async function memory(path) {
  // Start-up garbage would otherwise count as idle, and leave room that hides our own.
  globalThis.gc();
  await nextTurn();
  const idle = process.memoryUsage.rss();
  let peak = idle;
  const audio = new tfio.audio.AudioIOTensor(path);
  for (let at = 0; at < audio.shape[0]; at += PIECE_SECONDS * audio.rate) {
    const piece = audio.read(at, at + PIECE_SECONDS * audio.rate);
    peak = Math.max(peak, process.memoryUsage.rss());
    piece.dispose();
  }
  return peak - idle;
}

// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
tf.scalar(0).dispose();
const [task, path] = process.argv.slice(2);
console.log(JSON.stringify(await { 'first-crop': firstCrop, memory }[task](path)));
