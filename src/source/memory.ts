import type { OpenSource } from './byte-source.js';

/** The `scanBudget` of bytes in memory. */
export const MEMORY_SCAN_BUDGET = 32 * 2 ** 20;

/** Bytes that are already in memory. Reads are views, not copies. */
export class MemorySource implements OpenSource {
  readonly scanBudget = MEMORY_SCAN_BUDGET;
  readonly size: number;
  private readonly bytes: Uint8Array;

  constructor(
    bytes: Uint8Array,
    readonly name?: string,
  ) {
    // Views of a plain Uint8Array are cheaper to make than views of a Buffer.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.size = bytes.length;
  }

  read(offset: number, length: number): Uint8Array {
    return this.readSync(offset, length);
  }

  readSync(offset: number, length: number): Uint8Array {
    return this.bytes.subarray(offset, offset + length);
  }

  close(): void {}
}

/** `value` as bytes, without a copy, or undefined if it is not binary data. Also works across realms, as in Jest. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const type = Object.prototype.toString.call(value);
  if (type !== '[object ArrayBuffer]' && type !== '[object SharedArrayBuffer]') return undefined;
  return new Uint8Array(value as ArrayBuffer);
}
