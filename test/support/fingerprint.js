// Compares every sample with a reference that is not stored, at a cost of one bit a sample.
//
// The reference is rounded to steps of twice the tolerance. Its fingerprint keeps whether each rounded value is odd, and
// a checksum of each stretch of them. The nearest odd, or even, step to a sample within the tolerance is the reference's
// own, so the checksums come out the same. A sample more than three times the tolerance away always gives another step.
import { createHash } from 'node:crypto';

const STRETCH_VALUES = 2048;
const CHECKSUM_BYTES = 4;
const STRETCH_BYTES = CHECKSUM_BYTES + STRETCH_VALUES / 8;

// Adding 0 turns -0 into 0.
const checksumOf = (steps) =>
  createHash('sha256')
    .update(steps.map((step) => step + 0))
    .digest()
    .subarray(0, CHECKSUM_BYTES);

function stretchesOf(values, tolerance) {
  return Array.from({ length: Math.ceil(values.length / STRETCH_VALUES) }, (_, i) =>
    Float64Array.from(values.slice(i * STRETCH_VALUES, (i + 1) * STRETCH_VALUES), (value) => value / (2 * tolerance)),
  );
}

/** What {@link mismatches} needs to know of `reference`. */
export function fingerprintOf(reference, tolerance) {
  return Buffer.concat(
    stretchesOf(reference, tolerance).flatMap((stretch) => {
      const steps = stretch.map(Math.round);
      const parities = Buffer.alloc(Math.ceil(steps.length / 8));
      steps.forEach((step, i) => (parities[i >> 3] |= (step & 1) << (i & 7)));
      return [checksumOf(steps), parities];
    }),
  );
}

/** The ranges `[from, to]` of `values` that hold a value too far from the reference's. Both must be of one length. */
export function mismatches(values, fingerprint, tolerance) {
  return stretchesOf(values, tolerance).flatMap((stretch, index) => {
    const stored = fingerprint.subarray(index * STRETCH_BYTES);
    const steps = stretch.map((value, i) => {
      const parity = (stored[CHECKSUM_BYTES + (i >> 3)] >> (i & 7)) & 1;
      return 2 * Math.round((value - parity) / 2) + parity;
    });
    const from = index * STRETCH_VALUES;
    return checksumOf(steps).equals(stored.subarray(0, CHECKSUM_BYTES)) ? [] : [[from, from + stretch.length]];
  });
}
