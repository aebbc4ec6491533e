import { FAAD_BINARY_SIZE } from './version.js';

let binary: Uint8Array<ArrayBuffer> | undefined;

/**
 * Has `@audio/decode-aac` start its core, if it is installed, and notes the bytes on their way to the compiler. Its own
 * instance will not do: that prints, stays broken after a trap, and is shared with other users of the package.
 */
export async function preloadFaad(): Promise<void> {
  let peer: typeof import('@audio/decode-aac');
  try {
    peer = await import('@audio/decode-aac');
  } catch {
    return;
  }
  // Vite puts an empty module in place of an optional peer that is absent.
  if (typeof peer.decoder !== 'function') return;
  const { instantiate } = WebAssembly;
  WebAssembly.instantiate = new Proxy(instantiate, {
    apply(target, receiver, args: unknown[]) {
      if (args[0] instanceof Uint8Array && args[0].length === FAAD_BINARY_SIZE) binary = args[0].slice();
      return Reflect.apply(target, receiver, args);
    },
  });
  try {
    (await peer.decoder()).free();
  } finally {
    WebAssembly.instantiate = instantiate;
  }
}

/** The WebAssembly in `@audio/decode-aac`, or undefined if that is not installed. */
export function faadBinary(): Uint8Array<ArrayBuffer> | undefined {
  return binary;
}
