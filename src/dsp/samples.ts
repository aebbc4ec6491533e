import { AudioError, READ_IN_PIECES } from '../common/errors.js';

/** Interleaved samples: floats with full scale 1, or a format's stored integers. */
export type Samples = Float32Array | Int32Array;

/** The type of a tensor of samples. */
export type SampleType = 'float32' | 'int32';

/** A zeroed buffer, or a `LIMIT` error if there is not that much memory. */
export function allocateSamples(dtype: SampleType, length: number): Samples {
  try {
    return dtype === 'int32' ? new Int32Array(length) : new Float32Array(length);
  } catch (cause) {
    throw new AudioError('LIMIT', `There is no memory for ${length} values`, { cause, advice: READ_IN_PIECES });
  }
}
