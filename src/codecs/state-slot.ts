import type { Kernel } from '../dsp/wasm.js';

/** One decoder's state: a block of bytes, all zero at first. */
export interface DecoderState {
  /** Puts the state in the kernel's memory, and gives that memory. Call it before each use of the kernel. */
  enter(): ArrayBuffer;
  /** Optional: it only spares the slot from saving this state. */
  close(): void;
}

interface Tenant {
  size: number;
  saved?: Uint8Array;
}

/**
 * The place in one of our kernels where the running decoder keeps its state. The others wait as ordinary arrays, so any
 * number may be open and none has to be closed.
 */
export class StateSlot {
  private tenant?: Tenant;

  constructor(
    private readonly kernel: Kernel<unknown>,
    /** Where the slot starts. Nothing in the kernel's memory may lie after it. */
    private readonly address: () => number,
  ) {}

  open(size: number): DecoderState {
    const tenant: Tenant = { size };
    const address = this.address();
    return {
      enter: () => {
        const heap = this.kernel.reserve(address + size);
        if (this.tenant !== tenant) this.admit(tenant, new Uint8Array(heap, address));
        return heap;
      },
      close: () => {
        if (this.tenant === tenant) this.tenant = undefined;
        tenant.saved = undefined;
      },
    };
  }

  private admit(tenant: Tenant, slot: Uint8Array): void {
    if (this.tenant) this.tenant.saved = slot.slice(0, this.tenant.size);
    if (tenant.saved) slot.set(tenant.saved);
    else slot.fill(0, 0, tenant.size);
    tenant.saved = undefined;
    this.tenant = tenant;
  }
}
