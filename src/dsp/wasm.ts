const WASM_PAGE_SIZE = 65536;

/** One of our AssemblyScript modules. It is compiled on first use, so importing it costs nothing. */
export class Kernel<Exports> {
  private instance?: Exports & { memory: WebAssembly.Memory };
  private heap = new ArrayBuffer(0);

  constructor(private readonly wasmBase64: string) {}

  /** The module's exported functions. */
  get exports(): Exports & { memory: WebAssembly.Memory } {
    if (!this.instance) {
      const binary = Uint8Array.from(atob(this.wasmBase64), (character) => character.charCodeAt(0));
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
      this.instance = exports as Exports & { memory: WebAssembly.Memory };
    }
    return this.instance;
  }

  /** The module's memory, at least `bytes` long. Growing it detaches earlier views. */
  reserve(bytes: number): ArrayBuffer {
    if (this.heap.byteLength < bytes) {
      const { memory } = this.exports;
      memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / WASM_PAGE_SIZE)));
      this.heap = memory.buffer;
    }
    return this.heap;
  }
}
