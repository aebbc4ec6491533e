import { AudioError } from '../../common/errors.js';
import type { EnginePackage } from './packages.js';

/** A package's decoder. Ogg Vorbis and FLAC keep the one that owns the core in `_decoder`. */
interface Wrapper {
  ready: Promise<unknown>;
  _common?: { wasm: { getModule(): Promise<WebAssembly.Module> } };
  _decoder?: unknown;
}

const WRAPPERS: Record<EnginePackage, () => Promise<Wrapper>> = {
  'mpg123-decoder': async () => new (await import('mpg123-decoder')).MPEGDecoder(),
  '@wasm-audio-decoders/flac': async () => new (await import('@wasm-audio-decoders/flac')).FLACDecoder(),
  '@wasm-audio-decoders/ogg-vorbis': async () =>
    new (await import('@wasm-audio-decoders/ogg-vorbis')).OggVorbisDecoder(),
  'opus-decoder': async () => new (await import('opus-decoder')).OpusDecoder(),
};

const modules = new Map<string, WebAssembly.Module | undefined>();

/** Has each package compile its core. A browser can only do that asynchronously. */
export async function preloadModules(): Promise<void> {
  await Promise.all(
    Object.entries(WRAPPERS).map(async ([name, create]) => {
      const wrapper = await create();
      await wrapper.ready;
      modules.set(name, await (wrapper._common ?? (wrapper._decoder as Wrapper)._common)?.wasm.getModule());
    }),
  );
}

/** A package's compiled core. */
export function loadModule(name: EnginePackage): WebAssembly.Module {
  const module = modules.get(name);
  if (!module) throw new AudioError('MISSING_CODEC', 'The codecs are still loading. Call `await tfio.ready()` first');
  return module;
}
