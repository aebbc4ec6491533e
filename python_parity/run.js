// Compares this library with the real Python references, and fails if they disagree.
//
//   npm run parity                   every suite
//   npm run parity -- SUITE...       only these
//   npm run parity -- --record       also rewrites recorded/SUITE.json, which `npm test` checks without Python
//
// To add a suite, put two files in suites/, then record it. (Python files that start with _ are not suites.)
//
//   NAME.py yields the references' answers; case.py describes the fields.
//
//     def cases() -> Iterator[Case]:
//         wave = np.linspace(-1, 1, 100, dtype=np.float32)
//         yield Case(name="fade in", reference="TensorFlow I/O", call="fade", args={"wave": wave, "length": 10},
//                    expected=tfio.audio.fade(wave, 10, 0, "linear"), tolerance=1e-6, record=True)
//
//   NAME.js exports each `call`. It gets `args`, with NumPy arrays as float32 or int32 tensors, and gives a tensor, a
//   flat array, a number, or a promise of one. The argument tensors and the result are disposed for it.
//
//     export const fade = ({ wave, length }) => tfio.audio.fade(wave, length, 0, 'linear');
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { markdownTable } from '../benchmarks/support/table.js';
import { ensureVenv, runToEnd } from '../scripts/venv.js';
import { check, suiteNames } from './compare.js';
import { writeRecording } from './recording.js';

/**
 * Runs the Python side of all the suites in one process, since TensorFlow is slow to import.
 * @param {string[]} suites
 * @returns {import('./compare.js').Answers[]}
 */
function askReferences(suites) {
  const python = ensureVenv('python_parity');
  const folder = mkdtempSync(join(tmpdir(), 'tfio-parity-'));
  try {
    runToEnd(python, ['-m', 'python_parity.answer', folder, ...suites]);
    return suites.map((suite) => JSON.parse(readFileSync(join(folder, `${suite}.json`), 'utf8')));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** @type {(value: number) => string} */
const formatted = (value) => (value === 0 ? '0' : value.toExponential(1));

const { values, positionals } = parseArgs({ options: { record: { type: 'boolean' } }, allowPositionals: true });
const unknown = positionals.find((suite) => !suiteNames().includes(suite));
if (unknown) throw new Error(`There is no suite ${unknown}. Choose from: ${suiteNames().join(', ')}`);
const suites = positionals.length > 0 ? positionals : suiteNames();
await tf.setBackend('cpu');
// The cpu backend advertises tfjs-node on first use.
tf.backend().firstUse = false;

let passed = 0;
const failures = [];
for (const [index, answers] of askReferences(suites).entries()) {
  const suite = suites[index];
  const rows = [];
  for (const testCase of answers.cases) {
    const { difference, problem } = await check(suite, testCase, answers.arrays);
    const { name, reference, tolerance } = testCase;
    rows.push([name, reference, formatted(difference), formatted(tolerance), problem ? 'DISAGREES' : 'agrees']);
    if (problem) failures.push(`${suite}: ${name} (${reference}): ${problem}`);
    else passed++;
  }
  console.log(
    `## ${suite}\n\n${markdownTable(['case', 'reference', 'max difference', 'tolerance', 'verdict'], rows)}\n`,
  );
  if (values.record) writeRecording(suite, answers);
}
console.log([...failures, `${passed} passed, ${failures.length} failed`].join('\n'));
process.exitCode = passed > 0 && failures.length === 0 ? 0 : 1;
