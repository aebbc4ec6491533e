// The child of fresh-process.js: `node probes.js PROBE ARGUMENTS_AS_JSON` prints its answer as JSON.
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { peakMemoryOf } from '../support/memory.js';
import { OURS } from '../support/heat.js';
import { DECODERS } from './decoders.js';

/** @typedef {{ path: string, decoder?: string, options?: object }} Subject */

/** @type {(subject: Subject) => Promise<import('./decoders.js').Decoder>} */
const load = ({ path, decoder = OURS, options }) => DECODERS[decoder](extname(path).slice(1), options);

/** @type {(subject: Subject & { warmUp?: string }) => Promise<number | null>} `warmUp` is a file to decode first. */
async function memory(subject) {
  const { decode } = await load(subject);
  if (subject.warmUp) await decode(readFileSync(subject.warmUp));
  const bytes = readFileSync(subject.path);
  return peakMemoryOf(() => decode(bytes));
}

/** @type {(subject: Subject) => Promise<{ tensorFlow: number, imported: number, decoded: number }>} In milliseconds. */
async function startUp(subject) {
  const tensorFlow = performance.now();
  const bytes = readFileSync(subject.path);
  const start = performance.now();
  const { decode } = await load(subject);
  const loaded = performance.now();
  await decode(bytes);
  return { tensorFlow, imported: loaded - start, decoded: performance.now() - loaded };
}

/** @type {(subject: Subject & { ms: number }) => Promise<Record<string, number>>} */
async function profile(subject) {
  const { sharesOfTime } = await import('./cpu-profile.js');
  const { decode } = await load(subject);
  const bytes = readFileSync(subject.path);
  const repeatFor = (ms) => {
    for (const end = performance.now() + ms; performance.now() < end;) decode(bytes);
  };
  repeatFor(subject.ms / 2);
  return sharesOfTime(() => repeatFor(subject.ms));
}

// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
const [probe, args] = process.argv.slice(2);
console.log(JSON.stringify(await { memory, startUp, profile }[probe](JSON.parse(args))));
