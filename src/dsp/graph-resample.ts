import { greatestCommonDivisor } from '../common/integers.js';
import { allocate } from './allocate.js';
import { resampledLength } from './resampler.js';
import { type LowPass, weightsAt } from './resampling/kaiser.js';

/** TensorFlow I/O's filter spans 64 samples of the lower rate, rounded up to 8 input samples. */
function filterFor(rateIn: number, rateOut: number): LowPass {
  const half = Math.ceil(Math.floor(64 * Math.max(1, rateIn / rateOut)) / 8) * 4;
  return { cutoff: rateIn > rateOut ? (0.921 * rateOut) / rateIn : 0.94, half, beta: 8 };
}

const CUBIC_NODES = [-1, 0, 1, 2];

/**
 * The weights for each fraction of an input frame. TensorFlow I/O tabulates 8 fractions, or fewer for a steep fall,
 * and where it needs more than those it interpolates with a cubic, which shows near the Nyquist frequency.
 */
function weightTable(filter: LowPass, up: number, down: number): (fraction: number) => Float64Array {
  const exact = (fraction: number): Float64Array => weightsAt(filter.half - 1 + fraction, filter.half * 2, filter);
  const steps = Math.max(1, Math.min(8, 16 / 2 ** Math.ceil(Math.log2(down / up))));
  if (up <= steps) return exact;
  const rows = Array.from({ length: steps + 3 }, (_, row) => exact((row - 1) / steps));
  return (fraction) => {
    const step = Math.floor(fraction * steps);
    const shares = CUBIC_NODES.map((node) =>
      CUBIC_NODES.reduce(
        (share, other) => (other === node ? share : (share * (fraction * steps - step - other)) / (node - other)),
        1,
      ),
    );
    return rows[0].map((_, tap) => shares.reduce((sum, share, i) => sum + share * rows[step + i][tap], 0));
  };
}

/**
 * TensorFlow I/O's `AudioResample` op, for graphs that were trained on it. Unlike `Resampler`, it rolls off below the
 * Nyquist frequency, filters at equal rates too, and delays the signal by half its filter.
 */
export function graphResample(input: Float32Array, channels: number, rateIn: number, rateOut: number): Float32Array {
  const filter = filterFor(rateIn, rateOut);
  const taps = filter.half * 2;
  const divisor = greatestCommonDivisor(rateIn, rateOut);
  const [up, down] = [rateOut / divisor, rateIn / divisor];
  const weightsFor = weightTable(filter, up, down);
  const length = resampledLength(input.length / channels, rateIn, rateOut);
  const output = allocate([length, channels]);
  // Outputs that lie `up` apart share their weights.
  for (let phase = 0; phase < Math.min(up, length); phase++) {
    const latest = Math.floor((phase * down) / up);
    const weights = weightsFor((phase * down) / up - latest);
    for (let frame = phase, first = latest + 1 - taps; frame < length; frame += up, first += down) {
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let tap = Math.max(0, -first); tap < taps; tap++)
          sum += weights[tap] * input[(first + tap) * channels + channel];
        output[frame * channels + channel] = sum;
      }
    }
  }
  return output;
}
