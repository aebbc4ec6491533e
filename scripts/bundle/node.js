// Which file of the Node build each module goes in.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { nameOf, pathOf, PUBLIC_ENTRIES } from './modules.js';

const { index: API, ...OTHER_ENTRIES } = PUBLIC_ENTRIES;
export const NODE_ENTRIES = { ...OTHER_ENTRIES, api: API, 'tfio-worker': 'pool/worker', 'cli/main': 'cli/main' };
export const FACADE = '\0facade:';

/**
 * Gives each module a file under dist/internal/, which is not packed. It re-exports from the bundles, so a test that
 * imports it shares the library's single copy.
 * @type {import('rolldown').Plugin}
 */
export const facades = {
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
export function nodeGroups() {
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
