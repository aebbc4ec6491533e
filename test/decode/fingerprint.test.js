import { expect } from 'chai';
import fc from 'fast-check';
import { fingerprintOf, mismatches } from '../support/fingerprint.js';

describe('the fingerprint of a reference', () => {
  const tolerance = 1e-6;
  const reference = Float64Array.from({ length: 5000 }, (_, i) => (i < 100 ? 0 : Math.sin(i * i)));
  const fingerprint = fingerprintOf(reference, tolerance);

  it('accepts any errors within the tolerance', () => {
    const near = reference.map((value, i) => value + 0.999 * tolerance * [1, -1, Math.cos(i)][i % 3]);
    expect(mismatches(near, fingerprint, tolerance)).to.deep.equal([]);
  });

  it('finds one sample that is three times as far off, or further', () => {
    const sizes = fc.oneof(fc.double({ min: 3.001 * tolerance, max: 2 }), fc.constant(2 ** 33 * tolerance));
    const oneError = fc.property(fc.nat(reference.length - 1), sizes, fc.constantFrom(1, -1), (at, size, sign) => {
      const found = mismatches(reference.with(at, reference[at] + sign * size), fingerprint, tolerance);
      expect(found).to.have.length(1);
      expect(at).to.be.within(found[0][0], found[0][1] - 1);
    });
    fc.assert(oneError, { seed: 1, numRuns: 100 });
  });
});
