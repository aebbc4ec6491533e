import { inflateBase64 } from '#platform/codecs/engine/inflate';

/** Compiles a decoder from `#vendor/…`. It is synchronous everywhere, so a codec costs nothing until it is used. */
export function compileVendored(library: string): WebAssembly.Module {
  return new WebAssembly.Module(inflateBase64(library));
}
