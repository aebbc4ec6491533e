// Joins the hundreds of modules that tsc writes into a few files, three times over: for Node, for browsers, and as
// CommonJS for runtimes that cannot require an ES module, such as Jest's.
import { readFileSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { rolldown } from 'rolldown';
import { keepNamespaces, NAMESPACES, withPureConstants } from './bundle/browser.js';
import { MODULES, pathOf, PUBLIC_ENTRIES } from './bundle/modules.js';
import { FACADE, facades, NODE_ENTRIES, nodeGroups } from './bundle/node.js';

/** The ways into api.js. They are copied as they are, because the order of their imports matters. */
const NODE_LOADERS = ['index.js', 'index.cjs', 'bundled.js', 'lend-require.js'];
const SELF_CONTAINED_ENTRIES = { ...PUBLIC_ENTRIES, index: 'api/with-backend' };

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

/**
 * @param {import('rolldown').InputOptions} input
 * @param {import('rolldown').OutputOptions} output
 * @param {string[]} inlined Packages to copy in. THIRD_PARTY_NOTICES.md lists them.
 * @returns {Promise<[string, string][]>}
 */
async function generate(input, output, inlined = []) {
  const build = await rolldown({
    // Other packages stay where npm put them, each under its own licence.
    external: (id) => !/^(\.|#platform|\0)/.test(id) && !isAbsolute(id) && !inlined.includes(id),
    preserveEntrySignatures: 'strict',
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    ...input,
  });
  const files = await build.generate({ minifyInternalExports: false, comments: { jsdoc: false }, ...output });
  await build.close();
  return files.output.map(({ fileName, code }) => [fileName, code]);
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
      // A page without a bundler cannot resolve a package's name.
      ['fflate'],
    ).then((files) => files.map(([name, code]) => [name, withPureConstants(code)])),
    generate(
      { input: inputOf(SELF_CONTAINED_ENTRIES), platform: 'node', plugins: [privateImports('node', 'cjs')] },
      {
        format: 'cjs',
        entryFileNames: 'commonjs/[name].cjs',
        chunkFileNames: 'commonjs/part-[hash].cjs',
        dynamicImportInCjs: false,
      },
      // It is an ES module only.
      ['hyparquet'],
    ),
  ]);
  const loaders = NODE_LOADERS.map((name) => [
    name,
    readFileSync(resolve(MODULES, name), 'utf8').replace('./api/index.js', './api.js'),
  ]);
  return new Map([...builds.flat(), ...loaders]);
}
