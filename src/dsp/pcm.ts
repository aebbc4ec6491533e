import { wasmBase64 } from './generated/pcm.js';
import { Kernel } from './wasm.js';

interface PcmKernel {
  int16ToFloat(input: number, output: number, count: number): void;
  interleaveRequantised(input: number, output: number, frames: number, channels: number, fullScale: number): void;
}

const kernel = new Kernel<PcmKernel>(wasmBase64);
/** The kernels may run this far past the end of a buffer. */
const SLACK_BYTES = 64;

/** Copies `input` to the start of the kernel's memory, and gives the place for `count` floats after it. */
function stage(input: Uint8Array | Float32Array, count: number): Float32Array {
  const output = (input.byteLength + SLACK_BYTES) & ~15;
  const heap = kernel.reserve(output + count * 4 + SLACK_BYTES);
  (input instanceof Float32Array ? new Float32Array(heap) : new Uint8Array(heap)).set(input);
  return new Float32Array(heap, output, count);
}

/** Little-endian 16-bit samples as floats. The result is valid until the next call in this file. */
export function int16ToFloat(bytes: Uint8Array): Float32Array {
  const output = stage(bytes, bytes.length >> 1);
  kernel.exports.int16ToFloat(0, output.byteOffset, output.length);
  return output;
}

/** Planar samples that were divided by 2^(n-1) - 1, interleaved and divided by 2^(n-1). Valid as above. */
export function interleaveRequantised(planar: Float32Array, channels: number, bitDepth: number): Float32Array {
  const output = stage(planar, planar.length);
  kernel.exports.interleaveRequantised(0, output.byteOffset, planar.length / channels, channels, 2 ** (bitDepth - 1));
  return output;
}
