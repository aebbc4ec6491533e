import { AudioError, withMemory } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';

/** Zeros for a result of this shape, or a `LIMIT` error if it is too large. */
export function allocate(shape: readonly number[]): Float32Array<ArrayBuffer> {
  const size = shape.reduce((product, length) => product * length, 1);
  const problem = `A result of shape [${shape.join(', ')}] is too large. Process the audio in pieces`;
  if (size > DEFAULT_LIMITS.values) throw new AudioError('LIMIT', problem);
  return withMemory(() => new Float32Array(size), problem);
}
