import { wasmBase64 } from './generated/pcm.js';
import { Kernel, SharedScratch } from './wasm.js';

interface PcmKernel {
  int16ToFloat(input: number, output: number, count: number): void;
  interleaveRequantised(input: number, output: number, frames: number, channels: number, fullScale: number): void;
  interleaveStereo(input: number, output: number, frames: number, gain: number): void;
}

/** Its results are lent to a decoder's caller, who may use the other kernels meanwhile, so it has a memory to itself. */
const kernel = new Kernel<PcmKernel>(wasmBase64, new SharedScratch());
/** The kernels may run this far past the end of a buffer. */
const SLACK_BYTES = 64;

let heap = { bytes: new Uint8Array(0), floats: new Float32Array(0) };

/** Makes room for input at the start of the kernel's memory, and gives the place for `count` floats after it. */
function outputAfter(inputBytes: number, count: number): Float32Array {
  const output = (inputBytes + SLACK_BYTES) & ~15;
  const buffer = kernel.reserve(output + count * 4 + SLACK_BYTES);
  if (heap.bytes.buffer !== buffer) heap = { bytes: new Uint8Array(buffer), floats: new Float32Array(buffer) };
  return new Float32Array(buffer, output, count);
}

/** Little-endian 16-bit samples as floats. Each result in this file is valid until the next call. */
export function int16ToFloat(bytes: Uint8Array): Float32Array {
  const output = outputAfter(bytes.length, bytes.length >> 1);
  heap.bytes.set(bytes);
  kernel.exports.int16ToFloat(0, output.byteOffset, output.length);
  return output;
}

/** Planar samples that were divided by 2^(n-1) - 1, interleaved and divided by 2^(n-1). */
export function interleaveRequantised(planar: Float32Array, channels: number, bitDepth: number): Float32Array {
  const output = outputAfter(planar.byteLength, planar.length);
  heap.floats.set(planar);
  kernel.exports.interleaveRequantised(0, output.byteOffset, planar.length / channels, channels, 2 ** (bitDepth - 1));
  return output;
}

/** Two channels of the same length, interleaved and multiplied by `gain`. */
export function interleaveStereo(left: Float32Array, right: Float32Array, gain: number): Float32Array {
  const output = outputAfter(2 * left.byteLength, 2 * left.length);
  heap.floats.set(left);
  heap.floats.set(right, left.length);
  kernel.exports.interleaveStereo(0, output.byteOffset, left.length, gain);
  return output;
}
