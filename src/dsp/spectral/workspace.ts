import { wasmBase64 } from '../generated/spectral.js';
import { Kernel, scratch } from '../wasm.js';

type Procedure =
  | `${'odd' | 'radix2' | 'radix4' | 'radix5'}Pass`
  | 'magnitudes'
  | 'multiplyComplex'
  | 'setMagnitudes'
  | 'toComplex'
  | 'toHartley'
  | 'untangle'
  | `${'sum' | 'scale'}Columns`
  | 'emphasise'
  | 'removeMean'
  | 'gather'
  | 'gatherWindowed'
  | 'scatter'
  | 'logarithm'
  | 'weighBands';

/** The functions of kernels/spectral.ts. */
export type SpectralKernel = Record<Procedure, (...args: number[]) => void> & {
  maximum(values: number, count: number): number;
};

const kernel = new Kernel<SpectralKernel>(wasmBase64, scratch);

/** Frames that the kernel works on at once. */
export const LANES = 4;
/** Bytes of one real value in every lane. */
export const REAL_BYTES = 16;
/** Bytes of one complex value in every lane. */
export const COMPLEX_BYTES = 32;
/** Room for loops that run up to 3 values over. */
const SLACK_BYTES = 64;
/** Values in a block of rows, few enough to stay in the processor's cache. */
const BLOCK_VALUES = 2 ** 13;

/** How many rows of `width` values to move in or out of the kernel at once: a multiple of the lanes. */
export function rowsPerBlock(width: number): number {
  return Math.ceil(BLOCK_VALUES / width / LANES) * LANES;
}

/** The kernel's memory, laid out afresh for one synchronous computation. A new workspace overwrites the last. */
export class Workspace {
  /** The kernel's functions. */
  readonly kernel: SpectralKernel = kernel.exports;
  private used = 0;

  /** The address of `bytes` of uninitialised memory. Views taken earlier are no longer valid. */
  allocate(bytes: number): number {
    const address = this.used;
    this.used += Math.ceil(bytes / SLACK_BYTES + 1) * SLACK_BYTES;
    kernel.reserve(this.used);
    return address;
  }

  /** The address of a copy of `table`. */
  store(table: Float32Array | Uint32Array): number {
    const address = this.allocate(table.byteLength);
    const bytes = new Uint8Array(table.buffer, table.byteOffset, table.byteLength);
    new Uint8Array(kernel.reserve(this.used), address).set(bytes);
    return address;
  }

  /** A view of `length` floats. */
  floats(address: number, length: number): Float32Array {
    return new Float32Array(kernel.reserve(this.used), address, length);
  }
}
