// What lets an app's bundler drop the parts of the browser build that the app does not use.
import { resolve } from 'node:path';
import { parseAst } from 'rolldown/parseAst';
import { nameOf } from './modules.js';

/** The modules behind `export * as …`, by their names under dist/browser/. */
export const NAMESPACES = {
  'audio.namespace': 'api/audio',
  'ops.namespace': 'api/ops',
  'stream.namespace': 'api/stream',
  'core-stream.namespace': 'stream/index',
};

/**
 * Leaves each namespace a module of its own. As an object, it would keep an app's bundler from dropping its members.
 * @type {import('rolldown').Plugin}
 */
export const keepNamespaces = {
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
 * Tells an app's bundler that a table or engine which nothing uses may go, although it takes a call to make it.
 * @param {string} code
 * @returns {string}
 */
export function withPureConstants(code) {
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
