import { wasmBase64 } from './generated/search.js';
import { Kernel, scratch } from './wasm.js';

const kernel = new Kernel<{ findFlacSyncCodes(input: number, length: number, output: number): number }>(
  wasmBase64,
  scratch,
);

/**
 * Where FLAC's sync code stands in `bytes`, valid until the next call. FLAC frames record no size, so every byte of a
 * file passes through here, and SIMD does it ten times faster than `indexOf`.
 */
export function findFlacSyncCodes(bytes: Uint8Array): Int32Array {
  const output = (bytes.length + 32) & ~3;
  const heap = kernel.reserve(output + 2 * bytes.length + 4);
  new Uint8Array(heap).set(bytes);
  return new Int32Array(heap, output, kernel.exports.findFlacSyncCodes(0, bytes.length, output));
}
