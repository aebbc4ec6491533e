// Builders and collectors of blocks for the stream tests.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chunk, fmtChunk, riff } from '../support/building.js';

/** `frames` interleaved frames, each value given by `value(frame, channel)`. */
export function generate(frames, channels, value) {
  return Float32Array.from({ length: frames * channels }, (_, i) => value(Math.floor(i / channels), i % channels));
}

/** A sine of amplitude 0.5 that starts at the time `start`. */
export function tone(frames, rate, hertz, start = 0) {
  return generate(frames, 1, (i) => 0.5 * Math.sin(2 * Math.PI * hertz * (start + i / rate)));
}

/** A mono WAV file of floats. */
export function floatWav(data, rate) {
  return riff(fmtChunk({ tag: 3, bits: 32, rate }), chunk('data', new Uint8Array(data.buffer)));
}

/** One block, by default mono at 1 kHz. */
export function block(values, fields = {}) {
  const data = Float32Array.from(values);
  return { data, channels: 1, rate: 1000, position: 0, timestamp: 0, discontinuous: false, ...fields };
}

/** Samples cut into blocks of `size` frames, or of each size in a list in turn. */
export function blocksOf(data, { rate = 1000, channels = 1, size = 1000, start = 0 } = {}) {
  const sizes = [size].flat();
  const blocks = [];
  for (let position = 0; position * channels < data.length;) {
    const end = position + sizes[blocks.length % sizes.length];
    const fields = { rate, channels, position, timestamp: start + position / rate };
    blocks.push(block(data.slice(position * channels, end * channels), fields));
    position = end;
  }
  return blocks;
}

/** An endless stream of blocks whose samples count the frames, and a record of how it was used. */
export function counter(size = 10) {
  const usage = { reads: 0, cancelled: false };
  const source = {
    pull(output) {
      const position = usage.reads++ * size;
      output.enqueue(
        block(
          generate(size, 1, (i) => position + i),
          { position, timestamp: position / 1000 },
        ),
      );
    },
    cancel: (reason) => void Object.assign(usage, { cancelled: true, reason }),
  };
  return { stream: new ReadableStream(source, { highWaterMark: 0 }), usage };
}

/** A stream that the test feeds through `input`. */
export function manual() {
  let input;
  return { stream: new ReadableStream({ start: (controller) => void (input = controller) }), input };
}

/** Everything that a stream gives. */
export async function collect(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

/** The samples of all blocks, end to end. */
export function samplesOf(blocks) {
  return Float32Array.from(blocks.flatMap(({ data }) => [...data]));
}

/** What a promise rejects with. */
export function reasonOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('expected a rejection')),
    (reason) => reason,
  );
}

/** Lets every pending promise run. */
export function settle() {
  return new Promise((resolve) => setImmediate(resolve));
}

/** A clock on which time passes only when everything is asleep. */
export function virtualClock() {
  let time = 0;
  const sleepers = new Set();
  const wakeFirst = () => {
    const [first] = [...sleepers].sort((a, b) => a.at - b.at);
    if (!first) return;
    time = Math.max(time, first.at);
    first.wake();
  };
  const sleep = (seconds, signal) =>
    new Promise((resolve) => {
      const sleeper = { at: time + seconds, wake: () => sleepers.delete(sleeper) && resolve() };
      sleepers.add(sleeper);
      signal?.addEventListener('abort', sleeper.wake);
      setImmediate(() => {
        wakeFirst();
        if (!sleepers.has(sleeper)) signal?.removeEventListener('abort', sleeper.wake);
      });
    });
  return { now: () => time, sleep };
}

/** Gives each test of a suite an empty folder, and returns a function from names to paths in it. */
export function scratchFolder() {
  let folder;
  beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'tfio-stream-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}
