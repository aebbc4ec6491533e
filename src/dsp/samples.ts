import { READ_IN_PIECES, withMemory } from '../common/errors.js';

/** Interleaved samples: floats with full scale 1, or a format's stored integers. */
export type Samples = Float32Array | Int32Array;

/** The type of a tensor of samples. */
export type SampleType = 'float32' | 'int32';

/** A zeroed buffer, or a `LIMIT` error if there is not that much memory. */
export function allocateSamples(dtype: SampleType, length: number): Samples {
  const Type = dtype === 'int32' ? Int32Array : Float32Array;
  return withMemory(() => new Type(length), `There is no memory for ${length} values`, { advice: READ_IN_PIECES });
}

/** The values as floats, with no copy if they are floats already, of any realm. */
export function asFloats(values: Samples): Float32Array {
  return values[Symbol.toStringTag] === 'Float32Array' ? (values as Float32Array) : Float32Array.from(values);
}

/** The sum of the squares of the first `length` values. */
export function energyOf(values: Float32Array, length = values.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += values[i] * values[i];
  return sum;
}
