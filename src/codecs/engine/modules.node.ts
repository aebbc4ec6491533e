import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { decode } from 'simple-yenc';
import type { EnginePackage } from './packages.js';

/** The generated glue. Calling it defines `wasm`: the core, deflated and yEnc-coded. */
interface Glue {
  new (): unknown;
  wasm: string;
}

const require = createRequire(import.meta.url);

/** Nothing to wait for: Node can load each core synchronously, so a codec costs nothing until it is used. */
export async function preloadModules(): Promise<void> {}

/** Compiles a package's core. */
export function loadModule(name: EnginePackage): WebAssembly.Module {
  const { default: Glue } = require(join(dirname(require.resolve(name)), 'src/EmscriptenWasm.js')) as { default: Glue };
  const { inflateRawSync } = require('node:zlib') as typeof import('node:zlib');
  new Glue();
  return new WebAssembly.Module(inflateRawSync(decode(Glue.wasm)));
}
