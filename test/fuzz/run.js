// npm run fuzz -- [--count 200000] [--seed 1] [--from 0]
// A case that fails, or takes over 2 s of processor time, is saved under .cache/fuzz/.
import assert from 'node:assert';
import { mkdirSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { cleanDecodes, exercise, fuzzCase } from './fuzzer.js';

const MAX_MILLISECONDS = 2000;
const MAX_MEBIBYTES = 1024;

const option = (value) => ({ type: 'string', default: value });
const { values } = parseArgs({ options: { count: option('200000'), seed: option('1'), from: option('0') } });
const [count, seed, from] = [values.count, values.seed, values.from].map(Number);

const before = cleanDecodes();
const outcomes = {};
let slowest = 0;
let failed = 0;
for (let index = from; index < from + count; index++) {
  const { name, bytes } = fuzzCase(seed, index);
  const started = process.cpuUsage();
  try {
    const outcome = exercise(bytes, index);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    const { user, system } = process.cpuUsage(started);
    slowest = Math.max(slowest, (user + system) / 1000);
    assert(user + system < MAX_MILLISECONDS * 1000, `it took ${(user + system) / 1000} ms`);
  } catch (error) {
    failed++;
    mkdirSync('.cache/fuzz', { recursive: true });
    writeFileSync(`.cache/fuzz/${seed}-${index}`, bytes);
    console.log(`Case ${index}, from ${name}: ${error.stack}`);
  }
  if ((index + 1) % 10000 === 0) console.log(`${index + 1} cases`);
}
assert.deepStrictEqual(cleanDecodes(), before, 'a clean file decodes differently afterwards');
const peak = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(outcomes, `slowest ${slowest.toFixed(0)} ms, peak memory ${peak} MiB`);
console.log(`${count - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || peak >= MAX_MEBIBYTES ? 1 : 0;
