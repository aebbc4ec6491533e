// Node spends most of a millisecond on every module that it loads, and the library has hundreds. This joins them into
// two bundles. Each module keeps its path under dist/ as a file that re-exports from its bundle, so a worker or a test
// that imports one shares the library's single copy. Browsers use dist/modules/, which their own bundler can prune.
import { readFileSync } from 'node:fs';
import { isAbsolute, relative, resolve } from 'node:path';
import { rolldown } from 'rolldown';

/** What tsc wrote, one file a source file. */
export const MODULES = 'dist/modules';
const ENTRIES = ['index.js', 'index.cjs'];

/** @type {(id: string) => string} */
const nameOf = (id) => relative(MODULES, id).replaceAll('\\', '/');

/** @type {import('rolldown').Plugin} */
const forNode = {
  name: 'for-node',
  resolveId: (id) =>
    id.startsWith('#platform/') ? resolve(MODULES, `${id.slice('#platform/'.length)}.node.js`) : null,
  // A module's URL stays its path under dist/, wherever its code ends up.
  transform: (code, id) => code.replace(/\bimport\.meta\.url\b/g, `MODULE_URL(${JSON.stringify(nameOf(id))})`),
  renderChunk(code, { fileName }) {
    const up = '../'.repeat(fileName.split('/').length - 1);
    return code.replace(/\bMODULE_URL\("(.*?)"\)/g, (_, name) => `new URL("${up}${name}", import.meta.url).href`);
  },
};

/**
 * A module and all that it imports statically.
 * @param {string} id
 * @param {import('rolldown').ChunkingContext} graph
 * @returns {Set<string>}
 */
function closureOf(id, graph) {
  const found = new Set([id]);
  for (const each of found) graph.getModuleInfo(each)?.importedIds.forEach((next) => found.add(next));
  return found;
}

/**
 * Puts each module of the library in `core`, which workers and the command load too, or in `tensors` if it needs
 * TensorFlow.js.
 * @returns {(id: string, graph: import('rolldown').ChunkingContext) => string | null}
 */
function bundleChooser() {
  /** @type {Set<string> | undefined} */
  let library;
  return (id, graph) => {
    library ??= closureOf(resolve(MODULES, 'api/index.js'), graph);
    if (!library.has(id)) return null;
    return [...closureOf(id, graph)].some((each) => each.startsWith('@tensorflow/')) ? 'tensors' : 'core';
  };
}

/**
 * @param {string[]} modules Paths under {@link MODULES}.
 * @returns {Promise<Map<string, string>>} The text of each file, by its path under dist/.
 */
export async function bundle(modules) {
  const inner = modules.filter((name) => !ENTRIES.includes(name));
  const build = await rolldown({
    input: Object.fromEntries(inner.map((name) => [name.slice(0, -'.js'.length), resolve(MODULES, name)])),
    // Other packages stay where npm put them, each under its own licence.
    external: (id) => !/^[.#]/.test(id) && !isAbsolute(id),
    platform: 'node',
    plugins: [forNode],
    preserveEntrySignatures: 'strict',
  });
  const { output } = await build.generate({
    chunkFileNames: 'bundles/[name].js',
    codeSplitting: { groups: [{ name: bundleChooser(), debugName: 'library' }] },
    minifyInternalExports: false,
  });
  await build.close();
  return new Map([
    ...output.map(({ fileName, code }) => [fileName, code]),
    // package.json points '#api' at the bundles in Node, and at the modules elsewhere.
    ...ENTRIES.map((name) => [name, readFileSync(resolve(MODULES, name), 'utf8').replaceAll('./api/index.js', '#api')]),
  ]);
}
