import { AudioError, messageOf } from '../../common/errors.js';
import { instantiate } from '../../dsp/wasm.js';

/** How to start a C library that Emscripten compiled. Its imports and exports have one-letter names. */
export interface EngineSpec<Api> {
  /** Compiles it. Called once, on first use. */
  load(): WebAssembly.Module;
  /** The imports that it really calls, by letter. Calling any other is a failure, so it can print nothing. */
  imports: Record<string, (...args: number[]) => number>;
  /** Names its exports. */
  bind(exports: WebAssembly.Exports): Api;
}

/** What every core exports. */
export interface CoreApi {
  memory: WebAssembly.Memory;
  /** Runs the C library's start-up code. */
  start(): void;
  malloc(bytes: number): number;
}

/** A core's exports, and views of its heap. The heap never grows, so they stay valid. */
export interface Core<Api> {
  api: Api;
  bytes: Uint8Array;
  words: Int32Array;
  floats: Float32Array;
}

/** The used part of a heap: the whole state of a decoder. */
export type HeapImage = Uint8Array;

/** One decoder's use of an engine. */
export interface Session<Api> {
  /** Calls into the core with this session's heap in place. A trap or abort ends the session, as `CORRUPT`. */
  run<T>(action: (core: Core<Api>) => T): T;
  /** Optional: it only spares the engine from saving this session's heap. */
  close(): void;
}

interface SessionState {
  /** The heap, while another session has the core. Undefined once closed. */
  image?: HeapImage;
  isOpen: boolean;
}

/**
 * Shares one WebAssembly instance among any number of decoders by swapping heap images. An instance has a 16 MiB heap,
 * of which a decoder uses well under one. Each session starts from a clean image, so nothing leaks (libvorbis's codebooks
 * would) and no result depends on what was decoded before.
 */
export class Engine<Api extends CoreApi> {
  private module?: WebAssembly.Module;
  private core?: Core<Api>;
  private pristine?: HeapImage;
  /** The index in `words` of the C library's end-of-heap pointer. */
  private breakIndex = 0;
  private owner?: SessionState;

  constructor(private readonly spec: EngineSpec<Api>) {}

  /** Starts from `image`, or else from the state just after start-up. */
  open(image?: HeapImage): Session<Api> {
    if (!this.pristine) this.boot();
    const state: SessionState = { image: image ?? this.pristine, isOpen: true };
    return {
      run: (action) => this.run(state, action),
      close: () => {
        state.isOpen = false;
        state.image = undefined;
      },
    };
  }

  /** What `setUp` gives, and the heap that it leaves, for later sessions to start from. */
  prepare<T>(setUp: (core: Core<Api>) => T): T & { image: HeapImage } {
    const session = this.open();
    try {
      return session.run((core) => ({ ...setUp(core), image: this.usedHeap(core).slice() }));
    } finally {
      session.close();
    }
  }

  private run<T>(state: SessionState, action: (core: Core<Api>) => T): T {
    const core = (this.core ??= this.instantiate());
    if (this.owner !== state) this.switchTo(state, core);
    try {
      return action(core);
    } catch (error) {
      if (error instanceof AudioError) throw error;
      // A trap leaves the stack pointer, which is not in the heap, wherever it was.
      this.core = this.owner = undefined;
      // Anything but a trap or an abort is a bug of ours, and says nothing about the data.
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      throw new AudioError('CORRUPT', `The decoder failed on this data (${messageOf(error)})`, { cause: error });
    }
  }

  private switchTo(state: SessionState, core: Core<Api>): void {
    if (!state.image) throw new AudioError('CORRUPT', 'The decoder has failed or was closed');
    const used = this.usedHeap(core);
    if (this.owner?.isOpen) this.owner.image = used.slice();
    used.fill(0, state.image.length);
    core.bytes.set(state.image);
    state.image = undefined;
    this.owner = state;
  }

  private usedHeap({ bytes, words }: Core<Api>): Uint8Array {
    return bytes.subarray(0, words[this.breakIndex] >>> 0);
  }

  private instantiate(): Core<Api> {
    const module = (this.module ??= this.spec.load());
    const imports: Record<string, WebAssembly.ModuleImports> = {};
    for (const { module: group, name } of WebAssembly.Module.imports(module)) {
      (imports[group] ??= {})[name] = this.spec.imports[name] ?? abort;
    }
    const api = this.spec.bind(instantiate(module, imports));
    const { buffer } = api.memory;
    api.start();
    return { api, bytes: new Uint8Array(buffer), words: new Int32Array(buffer), floats: new Float32Array(buffer) };
  }

  /** The end-of-heap pointer is not exported. It is the static word that a large allocation moves furthest. */
  private boot(): void {
    const core = (this.core = this.instantiate());
    const firstBlock = core.api.malloc(1);
    const before = core.bytes.slice(0, firstBlock + BOOT_MARGIN);
    const statics = new Int32Array(before.buffer, 0, firstBlock >> 2);
    const blockEnd = core.api.malloc(BOOT_MARGIN) + BOOT_MARGIN;
    let furthest = blockEnd - 1;
    for (let index = 0; index < statics.length; index++) {
      const value = core.words[index];
      const wasHeapEnd = statics[index] > firstBlock && statics[index] <= before.length;
      if (wasHeapEnd && value > furthest) [furthest, this.breakIndex] = [value, index];
    }
    if (this.breakIndex === 0) throw new Error("A decoder's heap is not laid out as Engine expects");
    this.pristine = before.slice(0, statics[this.breakIndex]);
  }
}

/** More than the allocator takes from the system for its first block. */
const BOOT_MARGIN = 2 ** 17;

function abort(): never {
  throw new WebAssembly.RuntimeError('it aborted or ran out of memory');
}
