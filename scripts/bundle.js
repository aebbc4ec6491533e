// Joins the hundreds of modules that tsc writes into a few files, three times over: for Node, for browsers, and as
// CommonJS for runtimes that cannot require an ES module, such as Jest's.
import { readFileSync } from 'node:fs';
import { isAbsolute, posix, relative, resolve } from 'node:path';
import { rolldown } from 'rolldown';
import { parseAst } from 'rolldown/parseAst';

/** What tsc wrote: a module and its declarations for each source file. */
export const MODULES = '.cache/modules';

/** What a program can import, by its name under dist/, and the module that holds its exports. */
export const PUBLIC_ENTRIES = { index: 'api/index', core: 'core/index', slim: 'core/slim' };

const { index: API, ...OTHER_ENTRIES } = PUBLIC_ENTRIES;
const NODE_ENTRIES = { ...OTHER_ENTRIES, api: API, 'tfio-worker': 'pool/worker', 'cli/main': 'cli/main' };
/** The ways into api.js. They are copied as they are, because the order of their imports matters. */
const NODE_LOADERS = ['index.js', 'index.cjs', 'bundled.js', 'lend-require.js'];
const SELF_CONTAINED_ENTRIES = { ...PUBLIC_ENTRIES, index: 'api/with-backend' };
/** A page without a bundler cannot resolve a package's name, so what decoding needs is inlined. */
const INLINED_PACKAGES = ['fflate'];
const FACADE = '\0facade:';

/** @type {(name: string) => string} */
const pathOf = (name) => resolve(MODULES, `${name}.js`);

/** @type {(id: string) => string} */
const nameOf = (id) => relative(MODULES, id).replaceAll('\\', '/').replace(/\.js$/, '');

/** @type {(entries: Record<string, string>) => Record<string, string>} */
const inputOf = (entries) =>
  Object.fromEntries(Object.entries(entries).map(([name, module]) => [name, pathOf(module)]));

/**
 * Resolves `#platform/…` to a platform's twin, and `#vendor/…` to the file that scripts/vendor.js made.
 * @param {'node' | 'browser'} platform
 * @param {'js' | 'cjs'} extension
 * @returns {import('rolldown').Plugin}
 */
function privateImports(platform, extension) {
  return {
    name: 'private-imports',
    resolveId: {
      filter: { id: /^#platform\// },
      handler: (id) => pathOf(`${id.slice('#platform/'.length)}.${platform}`),
    },
    renderChunk(code, { fileName }) {
      const up = '../'.repeat(fileName.split('/').length - 1) || './';
      return code.replace(/"#vendor\/([\w-]+)"/g, `"${up}vendor/$1.${extension}"`);
    },
  };
}

/** The modules behind `export * as …`, by their names under dist/browser/. */
const NAMESPACES = {
  'audio.namespace': 'api/audio',
  'ops.namespace': 'api/ops',
  'stream.namespace': 'api/stream',
  'core-stream.namespace': 'core/stream',
};

/**
 * Leaves each namespace a module of its own. As an object, it would keep an app's bundler from dropping its members.
 * @type {import('rolldown').Plugin}
 */
const keepNamespaces = {
  name: 'keep-namespaces',
  resolveId: { filter: { id: /^\.\/[\w-]+\.namespace\.js$/ }, handler: (id) => ({ id, external: 'absolute' }) },
  transform: {
    filter: { code: 'export * as ' },
    handler: (code, id) =>
      code.replace(/(?<=^export \* as \w+ from ')[^']+/gm, (path) => {
        const module = nameOf(resolve(id, '..', path));
        const name = Object.keys(NAMESPACES).find((key) => NAMESPACES[key] === module);
        return name ? `./${name}.js` : path;
      }),
  },
};

/**
 * Gives each module a file under dist/internal/, which is not packed. It re-exports from the bundles, so a test that
 * imports it shares the library's single copy.
 * @type {import('rolldown').Plugin}
 */
const facades = {
  name: 'facades',
  resolveId: { filter: { id: /^\0facade:/ }, handler: (id) => id },
  load: {
    filter: { id: /^\0facade:/ },
    handler(id) {
      const path = pathOf(id.slice(FACADE.length));
      const hasDefault = /^export default /m.test(readFileSync(path, 'utf8'));
      return ['*', ...(hasDefault ? ['{ default }'] : [])]
        .map((what) => `export ${what} from ${JSON.stringify(path)};`)
        .join('\n');
    },
  },
};

/**
 * Some modules and all that they import.
 * @param {string[]} ids
 * @param {import('rolldown').ChunkingContext} graph
 * @param {('importedIds' | 'dynamicallyImportedIds')[]} kinds
 * @returns {Set<string>}
 */
function closureOf(ids, graph, kinds = ['importedIds']) {
  const found = new Set(ids);
  for (const each of found) {
    const info = graph.getModuleInfo(each);
    for (const kind of kinds) info?.[kind].forEach((next) => found.add(next));
  }
  return found;
}

/**
 * Node spends most of a millisecond on each file that it loads. So all that an import needs goes in `core`, which
 * workers and the command load too, or in `tensors` if it needs TensorFlow.js. What is loaded later is joined by folder.
 * @returns {import('rolldown').CodeSplittingGroup[]}
 */
function nodeGroups() {
  const entries = Object.values(NODE_ENTRIES).map(pathOf);
  /** @type {Set<string> | undefined} */
  let library;
  /** @type {Set<string> | undefined} */
  let used;
  /** @type {(id: string, graph: import('rolldown').ChunkingContext) => string | null} */
  const bundleOf = (id, graph) => {
    library ??= closureOf(Object.values(PUBLIC_ENTRIES).map(pathOf), graph);
    used ??= closureOf(entries, graph, ['importedIds', 'dynamicallyImportedIds']);
    if (id.startsWith('\0') || entries.includes(id)) return null;
    if (!used.has(id)) return `unused-${nameOf(id).replaceAll('/', '-')}`;
    if (!library.has(id)) return posix.dirname(nameOf(id)).replaceAll('/', '-');
    return [...closureOf([id], graph)].some((each) => each.startsWith('@tensorflow/')) ? 'tensors' : 'core';
  };
  // A group takes along what its modules import, unless an earlier one has it.
  return [/^core$/, /^tensors$/, /^(?!cli|unused-)/, /^cli$/, /^cli-/, /^unused-/].map((pattern, index) => ({
    debugName: String(pattern),
    priority: 10 - index,
    name(id, graph) {
      const name = bundleOf(id, graph);
      return name && pattern.test(name) ? name : null;
    },
  }));
}

/**
 * @param {import('rolldown').InputOptions} input
 * @param {import('rolldown').OutputOptions} output
 * @returns {Promise<[string, string][]>}
 */
async function generate(input, output) {
  const build = await rolldown({
    // Other packages stay where npm put them, each under its own licence.
    external: (id) =>
      !/^(\.|#platform|\0)/.test(id) &&
      !isAbsolute(id) &&
      !(input.platform === 'browser' && INLINED_PACKAGES.includes(id)),
    preserveEntrySignatures: 'strict',
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    ...input,
  });
  const files = await build.generate({ minifyInternalExports: false, comments: { jsdoc: false }, ...output });
  await build.close();
  return files.output.map(({ fileName, code }) => [fileName, code]);
}

/**
 * Tells an app's bundler that a table or engine which nothing uses may go, although it takes a call to make it.
 * @param {string} code
 * @returns {string}
 */
function withPureConstants(code) {
  const values = parseAst(code)
    .body.flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []))
    .flatMap(({ id, init }) => (id.type === 'Identifier' && init && !/Literal$|Function/.test(init.type) ? [init] : []))
    .filter(({ type, start, end }) => type !== 'ClassExpression' && /[(.]/.test(code.slice(start, end)));
  const parts = values.map(
    ({ start, end }, i) =>
      `${code.slice(values[i - 1]?.end ?? 0, start)}/* @__PURE__ */ (() => (${code.slice(start, end)}))()`,
  );
  return parts.join('') + code.slice(values.at(-1)?.end ?? 0);
}

/**
 * @param {string[]} modules Paths under {@link MODULES}, without an extension.
 * @returns {Promise<Map<string, string>>} The text of each file, by its path under dist/.
 */
export async function bundle(modules) {
  const internal = Object.fromEntries(
    modules.filter((name) => name !== 'cli/main').map((name) => [`internal/${name}`, FACADE + name]),
  );
  const builds = await Promise.all([
    generate(
      {
        input: { ...inputOf(NODE_ENTRIES), ...internal },
        platform: 'node',
        plugins: [privateImports('node', 'js'), facades],
      },
      {
        chunkFileNames: ({ name }) => `${name.startsWith('unused-') ? 'internal' : 'bundles'}/[name].js`,
        codeSplitting: { groups: nodeGroups() },
      },
    ),
    generate(
      {
        input: inputOf({ ...SELF_CONTAINED_ENTRIES, ...NAMESPACES }),
        platform: 'browser',
        plugins: [privateImports('browser', 'js'), keepNamespaces],
      },
      { entryFileNames: 'browser/[name].js', chunkFileNames: 'browser/part-[hash].js' },
    ).then((files) => files.map(([name, code]) => [name, withPureConstants(code)])),
    generate(
      { input: inputOf(SELF_CONTAINED_ENTRIES), platform: 'node', plugins: [privateImports('node', 'cjs')] },
      {
        format: 'cjs',
        entryFileNames: 'commonjs/[name].cjs',
        chunkFileNames: 'commonjs/part-[hash].cjs',
        dynamicImportInCjs: false,
      },
    ),
  ]);
  const loaders = NODE_LOADERS.map((name) => [
    name,
    readFileSync(resolve(MODULES, name), 'utf8').replace('./api/index.js', './api.js'),
  ]);
  return new Map([...builds.flat(), ...loaders]);
}
