// Decodes the test fixtures, whole and damaged, in random order in one process. It fails unless every input gives the
// same samples, warnings or error each time, and memory stays flat.
// usage: node --expose-gc benchmarks/soak-decode.js [--decodes 20000]
import { strict as assert } from 'node:assert';
import { createHash } from 'node:crypto';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { audio, AudioError } from '../dist/index.js';
import { fuzzCase } from '../test/fuzz/fuzzer.js';
import { seededRandom } from '../test/support/building.js';
import { fixture, fixtures } from '../test/support/fixtures.js';
import { collectGarbage, formatBytes } from './support/memory.js';
import { hardwareLine, markdownTable } from './support/table.js';

const SEED = 1;
const CHECKPOINTS = 10;
/** Until this checkpoint, caches fill and code is compiled. */
const SETTLED = 3;
/** Bytes. Resident memory also moves with the allocator's and the collector's spare room, so it gets more. */
const MOST_GROWTH = { live: 2e6, resident: 24e6 };

/** @typedef {{ name: string, bytes: Uint8Array, options?: object }} Input */

/** @type {Input[]} */
const inputs = fixtures.flatMap(({ name }, index) => {
  const bytes = fixture(name);
  const cut = bytes.subarray(0, Math.floor(bytes.length * 0.7));
  return [
    { name, bytes },
    { name: `${name} in mono at 16 kHz`, bytes, options: { mono: true, rate: 16000 } },
    { name: `${name} cut off`, bytes: cut },
    { name: `${name} cut off, strictly`, bytes: cut, options: { strict: true } },
    { name: `${name} mutated`, bytes: fuzzCase(SEED, index).bytes },
  ];
});

/** @type {(input: Input) => { hash?: string, shape?: number[], error?: string, warnings: string[] }} */
function outcomeOf({ bytes, options }) {
  const warnings = [];
  try {
    const tensor = audio.decode(bytes, { ...options, onWarning: ({ message }) => warnings.push(message) });
    const hash = createHash('sha256').update(tensor.dataSync()).digest('hex');
    tensor.dispose();
    return { hash, shape: tensor.shape, warnings };
  } catch (error) {
    if (!(error instanceof AudioError)) throw error;
    return { error: `${error.code}: ${error.message}`, warnings };
  }
}

const { values } = parseArgs({ options: { decodes: { type: 'string', default: '20000' } } });
const decodes = Number(values.decodes);
assert.ok(Number.isInteger(decodes) && decodes >= CHECKPOINTS, `--decodes takes a whole number from ${CHECKPOINTS}`);
assert.ok(globalThis.gc, 'Run this with node --expose-gc');
tf.enableProdMode();

const expected = inputs.map(outcomeOf);
const random = seededRandom(SEED);
const checkpoints = [];
for (let done = 0; done < decodes;) {
  for (const stop = (decodes * (checkpoints.length + 1)) / CHECKPOINTS; done < stop; done++) {
    const index = Math.floor(random() * inputs.length);
    assert.deepEqual(
      outcomeOf(inputs[index]),
      expected[index],
      `Decode ${done}, of ${inputs[index].name}, has changed`,
    );
  }
  await collectGarbage();
  const { heapUsed, external, rss } = process.memoryUsage();
  checkpoints.push({ done, live: heapUsed + external, resident: rss });
}

const failing = expected.filter(({ error }) => error).length;
const damaged = expected.filter(({ error, warnings }) => !error && warnings.length > 0).length;
const rows = checkpoints.map(({ done, live, resident }) => [done, formatBytes(live), formatBytes(resident)]);
console.log(markdownTable(['decodes', 'heap and buffers', 'resident'], rows));
console.log(`\n${inputs.length} inputs (${failing} fail, ${damaged} warn) gave the same result every time.`);
console.log(hardwareLine());
assert.ok(failing > 0 && damaged > 0, 'The inputs must include failing and damaged ones');
assert.equal(tf.memory().numTensors, 0, 'Tensors are left');
for (const [kind, most] of Object.entries(MOST_GROWTH)) {
  const growth = checkpoints.at(-1)[kind] - checkpoints[SETTLED][kind];
  assert.ok(growth <= most, `The ${kind} memory grew by ${formatBytes(growth)}`);
}
