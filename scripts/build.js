// Compiles the AssemblyScript kernels and then the TypeScript, skipping what is up to date.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const KERNELS = 'src/dsp/kernels';
const GENERATED = 'src/dsp/generated';
const ASC_FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];

/** @type {(path: string) => number} */
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/**
 * Each file at the top of the kernels folder is one WebAssembly module. It is embedded as base64 so that it loads
 * synchronously and needs nothing from a bundler.
 * @param {string} file
 * @returns {Promise<void>}
 */
async function compileKernel(file) {
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr } = await asc.main([join(KERNELS, file), '-o', 'kernel.wasm', ...ASC_FLAGS], {
    writeFile(_name, binary) {
      const base64 = Buffer.from(binary).toString('base64');
      writeFileSync(join(GENERATED, basename(file)), `export const wasmBase64: string = '${base64}';\n`);
    },
  });
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
}

mkdirSync(GENERATED, { recursive: true });
const kernelFiles = readdirSync(KERNELS, { recursive: true }).filter((file) => file.endsWith('.ts'));
const newest = Math.max(...kernelFiles.map((file) => modified(join(KERNELS, file))));
for (const file of kernelFiles.filter((name) => name === basename(name))) {
  if (modified(join(GENERATED, file)) < newest) await compileKernel(file);
}

// tsc's incremental record does not notice that its output was deleted.
if (!existsSync('dist')) rmSync('.cache/tsc.json', { force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1;
