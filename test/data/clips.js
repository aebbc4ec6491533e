// Recordings whose samples follow from a formula, so that any sample tells which file and position it came from.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as tf from '@tensorflow/tfjs';

/** Interleaved value `at` of recording `id`. Each is exact in float32. */
export const valueAt = (id, at) => id + at / 2 ** 14;

/** Values `from` to `to` of recording `id`. */
export const ramp = (id, from, to) => Float32Array.from({ length: to - from }, (_, i) => valueAt(id, from + i));

/** Recording `id` as a float WAV file. */
export function wav(id, samples = 100, { rate = 8000, channels = 1 } = {}) {
  const data = Buffer.from(ramp(id, 0, samples * channels).buffer);
  const header = Buffer.from('RIFF....WAVEfmt \x10\0\0\0\x03\0............\x20\0data....', 'latin1');
  header.writeUInt32LE(36 + data.length, 4);
  header.writeUInt16LE(channels, 22);
  header.writeUInt32LE(rate, 24);
  header.writeUInt32LE(rate * channels * 4, 28);
  header.writeUInt16LE(channels * 4, 32);
  header.writeUInt32LE(data.length, 40);
  return Buffer.concat([header, data]);
}

export const range = (length) => Array.from({ length }, (_, i) => i);

/** Recordings 0 to `count - 1`. */
export const wavs = (count, samples) => range(count).map((id) => wav(id, samples));

/** An epoch, with each tensor as its shape and values, and disposed. */
export async function collect(dataset) {
  const plain = (value) => (value instanceof tf.Tensor ? { shape: value.shape, data: value.dataSync() } : value);
  const elements = [];
  await dataset.forEachAsync((element) => {
    const entries = Object.entries(element).map(([key, value]) => [key, plain(value)]);
    elements.push(element instanceof tf.Tensor ? plain(element) : Object.fromEntries(entries));
  });
  return elements;
}

export const indicesOf = async (dataset) => (await collect(dataset)).map(({ index }) => index);

/** In a suite, gives a function that writes `{ path: bytes }` into a new folder, which is removed after the test. */
export function useFolders() {
  const folders = [];
  afterEach(() => folders.splice(0).forEach((folder) => rmSync(folder, { recursive: true })));
  return (files) => {
    const folder = folders[folders.push(mkdtempSync(join(tmpdir(), 'tfio-data-'))) - 1];
    for (const [path, bytes] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), bytes);
    }
    return folder;
  };
}

/** The messages of the process warnings that `work` leads to. */
export async function processWarnings(work) {
  const { emitWarning } = process;
  const messages = [];
  process.emitWarning = (message) => messages.push(message);
  try {
    await work();
  } finally {
    process.emitWarning = emitWarning;
  }
  return messages;
}
