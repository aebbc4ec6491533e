import assert from 'node:assert';
import { expect } from 'chai';
import { cleanDecodes, exercise, fuzzCase } from './fuzzer.js';

describe('mutated files', () => {
  it('give only a tensor or an AudioError, and leave no trace on later decodes', () => {
    const before = cleanDecodes();
    const outcomes = new Set();
    for (let index = 0; index < 1500; index++) outcomes.add(exercise(fuzzCase(1, index).bytes, index));
    expect([...outcomes]).to.include.members(['tensor', 'CORRUPT', 'UNKNOWN_FORMAT', 'UNSUPPORTED']);
    assert.deepStrictEqual(cleanDecodes(), before);
  });
});
