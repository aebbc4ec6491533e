// An ESLint rule: no source file may import itself by way of others, not even for a type.
import { existsSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = fileURLToPath(new URL('../src', import.meta.url));
/** @type {Map<string, string[]>} */
const importsByFile = new Map();

/**
 * The source files that `specifier` means in `file`: one, both platforms' twins, or none for a package.
 * @type {(file: string, specifier: string) => string[]}
 */
function filesMeant(file, specifier) {
  if (specifier.startsWith('.')) return [resolve(file, '..', specifier.replace(/\.js$/, '.ts'))];
  const [, name] = /^#platform\/(.*)/.exec(specifier) ?? [];
  return name ? ['node', 'browser'].map((platform) => resolve(SOURCES, `${name}.${platform}.ts`)) : [];
}

/** @type {(file: string) => string[]} */
function importsOf(file) {
  if (!importsByFile.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    const statements = [...text.matchAll(/^(?:import|(?:import|export|\}).* from) '(.*)';$/gm)];
    importsByFile.set(
      file,
      statements.flatMap(([, specifier]) => filesMeant(file, specifier)),
    );
  }
  return importsByFile.get(file) ?? [];
}

/**
 * The shortest chain of imports from one of `starts` to `goal`.
 * @type {(starts: string[], goal: string) => string[] | undefined}
 */
function chainTo(starts, goal) {
  const chains = new Map(starts.map((file) => [file, [file]]));
  for (const [file, chain] of chains) {
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return chains.get(goal);
}

/** @type {import('eslint').Rule.RuleModule} */
export const noImportCircles = {
  create: (context) => ({
    'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(node) {
      const chain = chainTo(filesMeant(context.filename, node.source.value), context.filename);
      const names = chain?.map((file) => relative(SOURCES, file)).join(' > ');
      if (names) context.report({ node, message: `This import leads back here: ${names}.` });
    },
  }),
};
