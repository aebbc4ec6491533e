import { expect } from 'chai';
import { check, compare, suiteNames } from '../python_parity/compare.js';
import { probe, readRecording } from '../python_parity/recording.js';

describe('recorded answers of the Python references', () => {
  for (const suite of suiteNames()) {
    it(suite, async () => {
      const { cases, arrays } = readRecording(suite);
      expect(cases, 'recorded cases').to.not.be.empty;
      const problems = [];
      for (const testCase of cases) {
        const { problem } = await check(suite, testCase, arrays);
        if (problem) problems.push(`${testCase.name} (${testCase.reference}): ${problem}`);
      }
      expect(problems).to.deep.equal([]);
    });
  }
});

describe('the parity comparison', () => {
  const ramp = Float64Array.from({ length: 1000 }, (_, i) => i / 7);
  const whole = { dtype: 'float64', shape: [500, 2], base64: Buffer.from(ramp.buffer).toString('base64') };

  for (const [kind, expected] of Object.entries({ whole, recorded: probe(whole) })) {
    it(`notices a wrong value, a NaN and a wrong shape in a ${kind} answer`, () => {
      const problem = (shape, values) => compare(shape, values, { expected, tolerance: 0.5 }).problem;
      expect(problem([500, 2], ramp.with(0, 0.5))).to.equal(undefined);
      expect(problem([500, 2], ramp.with(999, 0))).to.match(/off by 142/);
      expect(problem([500, 2], ramp.with(1, NaN))).to.match(/off by NaN/);
      expect(problem([2, 500], ramp)).to.match(/shape/);
    });
  }
});
