// Computes this library's answer to a case and compares it with the reference's.
import { existsSync, readdirSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';

/**
 * @typedef {{ dtype: 'float32' | 'float64' | 'int32', shape: number[], base64: string }} PackedArray
 * @typedef {object} Case The fields of `Case` in case.py.
 * @property {string} name
 * @property {string} reference
 * @property {string} call
 * @property {Record<string, unknown>} args
 * @property {PackedArray & { probed?: boolean }} expected If `probed`, only the values at `probePositions`.
 * @property {number} tolerance
 * @property {boolean} [record]
 * @typedef {{ cases: Case[], arrays: Record<string, PackedArray> }} Answers
 * @typedef {{ difference: number, problem?: string }} Outcome There is a `problem` unless the two agree.
 */

const SUITES = new URL('suites/', import.meta.url);
const ARRAY_TYPES = { float32: Float32Array, float64: Float64Array, int32: Int32Array };
const PROBES_AT_EACH_END = 8;
const PROBES = 64;

/** @returns {string[]} The name of every suite. */
export function suiteNames() {
  const files = existsSync(SUITES) ? readdirSync(SUITES).sort() : [];
  return files.filter((file) => file.endsWith('.py') && !file.startsWith('_')).map((file) => file.slice(0, -3));
}

/** @type {(array: PackedArray) => Float32Array | Float64Array | Int32Array} */
export const unpack = ({ dtype, base64 }) =>
  new ARRAY_TYPES[dtype](new Uint8Array(Buffer.from(base64, 'base64')).buffer);

/**
 * The places at which a recorded answer is kept: both ends, and a golden-ratio scatter, which cannot fall in step
 * with channels or frames.
 * @param {number} length
 * @returns {number[]}
 */
export function probePositions(length) {
  return Array.from({ length: Math.min(length, PROBES) }, (_, i) => {
    if (length <= PROBES || i < PROBES_AT_EACH_END) return i;
    if (i >= PROBES - PROBES_AT_EACH_END) return length - PROBES + i;
    return Math.floor(((i * 0.6180339887498949) % 1) * length);
  });
}

/**
 * @param {number[]} shape
 * @param {ArrayLike<number>} values
 * @param {Pick<Case, 'expected' | 'tolerance'>} reference
 * @returns {Outcome}
 */
export function compare(shape, values, { expected, tolerance }) {
  if (shape.join() !== expected.shape.join()) {
    return { difference: NaN, problem: `the shape is [${shape}], expected [${expected.shape}]` };
  }
  const theirs = unpack(expected);
  const ours = expected.probed ? probePositions(values.length).map((position) => values[position]) : values;
  let difference = 0;
  for (let i = 0; i < theirs.length; i++) {
    // Equal infinities agree, and NaN agrees with nothing.
    if (ours[i] !== theirs[i]) difference = Math.max(difference, Math.abs(ours[i] - theirs[i]));
  }
  return difference <= tolerance ? { difference } : { difference, problem: `off by ${difference}` };
}

/**
 * Asks a suite's JavaScript side for our answer to one case, and judges it.
 * @param {string} suite
 * @param {Case} testCase
 * @param {Answers['arrays']} arrays
 * @returns {Promise<Outcome>}
 */
export async function check(suite, testCase, arrays) {
  const calls = await import(new URL(`${suite}.js`, SUITES).href);
  const tensors = [];
  const args = JSON.parse(JSON.stringify(testCase.args), (_key, value) => {
    const array = arrays[value?.$array];
    if (!array) return value;
    tensors.push(tf.tensor(unpack(array), array.shape, array.dtype));
    return tensors.at(-1);
  });
  try {
    const answer = await calls[testCase.call](args);
    if (!(answer instanceof tf.Tensor)) {
      return typeof answer === 'number' ? compare([], [answer], testCase) : compare([answer.length], answer, testCase);
    }
    tensors.push(answer);
    return compare(answer.shape, await answer.data(), testCase);
  } catch (error) {
    return { difference: NaN, problem: String(error) };
  } finally {
    tf.dispose(tensors);
  }
}
