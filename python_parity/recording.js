// The small set of the references' answers that is kept in recorded/, so that `npm test` needs no Python.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { probePositions, unpack } from './compare.js';

const RECORDED = new URL('recorded/', import.meta.url);

/**
 * @param {import('./compare.js').PackedArray} array
 * @returns {import('./compare.js').Case['expected']}
 */
export function probe(array) {
  const values = unpack(array);
  const probes = probePositions(values.length).map((position) => values[position]);
  const narrow = probes.every((value) => Math.fround(value) === value);
  const base64 = Buffer.from((narrow ? Float32Array : Float64Array).from(probes).buffer).toString('base64');
  return { dtype: narrow ? 'float32' : 'float64', shape: array.shape, probed: true, base64 };
}

/**
 * Stores the cases marked `record`, one a line.
 * @param {string} suite
 * @param {import('./compare.js').Answers} answers
 * @returns {void}
 */
export function writeRecording(suite, { cases, arrays }) {
  const lines = cases
    .filter((testCase) => testCase.record)
    .map((testCase) => JSON.stringify({ ...testCase, record: undefined, expected: probe(testCase.expected) }))
    .join(',\n');
  const used = Object.entries(arrays)
    .filter(([key]) => lines.includes(key))
    .map(([key, array]) => `"${key}":${JSON.stringify(array)}`)
    .join(',\n');
  mkdirSync(RECORDED, { recursive: true });
  writeFileSync(new URL(`${suite}.json`, RECORDED), `{"cases":[\n${lines}\n],"arrays":{\n${used}\n}}\n`);
}

/** @type {(suite: string) => import('./compare.js').Answers} */
export const readRecording = (suite) => JSON.parse(readFileSync(new URL(`${suite}.json`, RECORDED), 'utf8'));
