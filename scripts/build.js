// Compiles the AssemblyScript kernels and the TypeScript, skipping what is up to date, and bundles the result into dist/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';
import { MODULES, PUBLIC_ENTRIES } from './bundle/modules.js';
import { LIBRARIES, vendored } from './vendor.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SHARED_KERNEL_CODE = 'src/dsp/kernels/shared';
const ASC_FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];

/** @type {(path: string) => number} */
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** @type {(folder: string) => string[]} */
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => statSync(join(folder, file)).isFile());

/**
 * Each file at the top of a `kernels` folder is one WebAssembly module. It is embedded as base64, in a `generated` folder
 * beside it, so that it loads synchronously and needs nothing from a bundler.
 * @param {string} file
 * @param {string} output
 * @returns {Promise<void>}
 */
async function compileKernel(file, output) {
  const { default: asc } = await import('assemblyscript/asc');
  // The signal kernels have no data of their own, and share a memory. A codec's kernel has its own, whose
  // maximum of 128 MiB is what it reserves under Node's --disable-wasm-trap-handler.
  const memory = dirname(file) === join('src/dsp/kernels') ? ['--importMemory'] : ['--maximumMemory', '2048'];
  const { error, stderr } = await asc.main([file, '-o', 'kernel.wasm', ...ASC_FLAGS, ...memory], {
    writeFile(_name, binary) {
      const base64 = Buffer.from(binary).toString('base64');
      mkdirSync(dirname(output), { recursive: true });
      writeFileSync(output, `export const wasmBase64: string = '${base64}';\n`);
    },
  });
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
}

/** @type {(folder: string) => number} */
const newestIn = (folder) => Math.max(...filesIn(folder).map((file) => modified(join(folder, file))));

const kernels = filesIn('src').filter((file) => /\/kernels\/[^/]+\.ts$/.test(file));
for (const file of kernels.map((name) => join('src', name))) {
  const output = join(dirname(file), '../generated', basename(file));
  const changed = Math.max(newestIn(dirname(file)), newestIn(SHARED_KERNEL_CODE));
  if (modified(output) < changed) await compileKernel(file, output);
}

// tsc's incremental record does not notice that its output was deleted.
if (!existsSync(MODULES)) rmSync('.cache/tsc.json', { force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exitCode = status ?? 1;

// Without a package.json of their own, the modules would come under the package's list of side effects.
writeFileSync(`${MODULES}/package.json`, '{ "type": "module" }');
const modules = filesIn('src')
  .filter((file) => /\/.*(?<!\.d)\.ts$/.test(file) && !file.includes('/kernels/'))
  .map((file) => file.slice(0, -'.ts'.length));
// The output of a deleted source would let a build pass here that fails in a fresh clone.
for (const file of filesIn(MODULES)) {
  const source = `src/${file.replace(/(?:\.d)?\.(c?)[jt]s$/, '.$1ts')}`;
  if (file !== 'package.json' && !existsSync(source)) rmSync(join(MODULES, file));
}
const files = await bundle(modules);

for (const [name, library] of Object.entries(LIBRARIES)) {
  const { notice, expression } = await vendored(library);
  files.set(`vendor/${name}.js`, `${notice}\nexport const library = ${expression};\n`);
  files.set(`vendor/${name}.cjs`, `${notice}\nexports.library = ${expression};\n`);
}

for (const [name, module] of Object.entries(PUBLIC_ENTRIES)) {
  files.set(`${name}.d.ts`, `export * from './types/${module}.js';\n`);
  files.set(`${name}.d.cts`, `import api = require('./types/${module}.js');\nexport = api;\n`);
}
// Only the declarations that the entries lead to are of use to anyone.
const declared = new Set(Object.values(PUBLIC_ENTRIES));
for (const module of declared) {
  const text = readFileSync(`${MODULES}/${module}.d.ts`, 'utf8');
  files.set(`types/${module}.d.ts`, text);
  for (const [, path] of text.matchAll(/(?:from |import[ (])['"](\..*?)\.js['"]/g))
    declared.add(posix.join(module, '..', path));
}

for (const [name, code] of files) {
  const path = `dist/${name}`;
  if (existsSync(path) && readFileSync(path, 'utf8') === code) continue;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
}

// What a renamed or deleted source left behind would otherwise be packed.
for (const file of filesIn('dist')) if (!files.has(file)) rmSync(join('dist', file));
