import { bytesOfBase64 } from '../common/bytes.js';
import { withMemory } from '../common/errors.js';

const WASM_PAGE_SIZE = 65536;
/** 1 GiB. Without its trap handler Node reserves a memory's maximum, and four times this would starve its own heap. */
const MAX_SCRATCH_PAGES = 2 ** 14;
const NO_MEMORY =
  'WebAssembly cannot get its memory. Node reserves about 10 GB of addresses for each memory, which a limit such ' +
  'as ulimit -v forbids. Raise that limit, or start Node with --disable-wasm-trap-handler';

/** The exports of a new instance. */
export function instantiate(module: WebAssembly.Module, imports?: WebAssembly.Imports): WebAssembly.Exports {
  return withMemory(() => new WebAssembly.Instance(module, imports).exports, NO_MEMORY);
}

/** A memory in which several kernels take turns, since each memory of their own would reserve gigabytes of addresses. */
export class SharedScratch {
  /** What the last user left at the start of the memory, for as long as nobody has overwritten it. */
  content?: object;
  private created?: WebAssembly.Memory;

  get memory(): WebAssembly.Memory {
    this.created ??= withMemory(() => new WebAssembly.Memory({ initial: 1, maximum: MAX_SCRATCH_PAGES }), NO_MEMORY);
    return this.created;
  }
}

/** For kernels that keep nothing from one synchronous computation to the next, and lend out no result. */
export const scratch = new SharedScratch();

/** One of our AssemblyScript modules. It is compiled on first use, so importing it costs nothing. */
export class Kernel<Exports> {
  private instance?: Exports & { memory: WebAssembly.Memory };
  private heap = new ArrayBuffer(0);

  /** `shared` is for the modules of dsp/kernels, which import their memory. */
  constructor(
    private readonly wasmBase64: string,
    private readonly shared?: SharedScratch,
  ) {}

  /** The module's exported functions. */
  get exports(): Exports & { memory: WebAssembly.Memory } {
    if (!this.instance) {
      const binary = bytesOfBase64(this.wasmBase64);
      const imports = this.shared && { env: { memory: this.shared.memory } };
      this.instance = instantiate(new WebAssembly.Module(binary), imports) as Exports & { memory: WebAssembly.Memory };
    }
    return this.instance;
  }

  /** The module's memory, at least `bytes` long. Growing it detaches earlier views. */
  reserve(bytes: number): ArrayBuffer {
    if (this.shared) this.shared.content = undefined;
    if (this.heap.byteLength < bytes) {
      const { memory } = this.exports;
      const pages = Math.ceil((bytes - memory.buffer.byteLength) / WASM_PAGE_SIZE);
      if (pages > 0) withMemory(() => memory.grow(pages), NO_MEMORY);
      this.heap = memory.buffer;
    }
    return this.heap;
  }
}
