import assert from 'node:assert';
import { audio, AudioError } from '../../dist/index.js';
import { seededRandom } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture, fixtures } from '../support/fixtures.js';
import { dissect, mutate } from './mutate.js';

const quiet = { onWarning() {} };
const seeds = fixtures.map(({ name }) => ({ name, ...dissect(fixture(name)) }));

/** Case `index` of a run. The same seed and index always give the same bytes. */
export function fuzzCase(seed, index) {
  const original = seeds[index % seeds.length];
  return {
    name: original.name,
    bytes: mutate(original, seeds, seededRandom(Math.imul(seed, 0x85ebca6b) ^ Math.imul(index, 0xc2b2ae35))),
  };
}

function outcomeOf(action) {
  try {
    action();
    return 'tensor';
  } catch (error) {
    if (error instanceof AudioError) return error.code;
    throw error;
  }
}

/** Puts bytes through `decode`, and some also through slices and the live decoder. Throws on any but an AudioError. */
export function exercise(bytes, index) {
  if (index % 7 === 0) outcomeOf(() => streamed(bytes, [1 + (index % 5000), 4096]));
  return outcomeOf(() => {
    const tensor = audio.decode(bytes, quiet);
    tensor.dispose();
    const { samples, channels } = audio.info(bytes, quiet);
    assert.deepStrictEqual([samples, channels], tensor.shape, 'info disagrees with decode');
    if (index % 3 === 0) audio.decode(bytes, { ...quiet, start: samples >> 1, stop: (samples >> 1) + 100 }).dispose();
  });
}

/** The samples of every clean fixture, to compare before and after a run. */
export const cleanDecodes = () => seeds.map(({ bytes }) => decoded(bytes).data);
