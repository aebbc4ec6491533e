// ESLint rules for the imports of src/. They count imports of types and dynamic imports too.
import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A layer may import only from the layers before it. */
const LAYERS = 'common dsp source formats codecs resource catalog pool stream core cli ops audio data api'.split(' ');
/** The layers before this one must load without TensorFlow.js. */
const FIRST_TENSOR_LAYER = LAYERS.indexOf('ops');
/** The workers' entry names every job, the command's too. */
const WORKER_ENTRY = ['pool', 'worker.ts'].join(sep);

const SOURCES = fileURLToPath(new URL('../src', import.meta.url));
/** @type {Map<string, string[]>} */
const importsByFile = new Map();

/**
 * The source files that `specifier` means in `file`: one, both platforms' twins, or none for a package.
 * @type {(file: string, specifier: string) => string[]}
 */
function filesMeant(file, specifier) {
  if (specifier.startsWith('.')) return [resolve(file, '..', specifier.replace(/(\.js)?$/, '.ts'))];
  const [, name] = /^#platform\/(.*)/.exec(specifier) ?? [];
  return name ? ['node', 'browser'].map((platform) => resolve(SOURCES, `${name}.${platform}.ts`)) : [];
}

/** @type {(file: string) => string[]} */
function importsOf(file) {
  if (!importsByFile.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    const statements = [...text.matchAll(/(?:^import |^(?:import|export|\}).* from |\bimport\()'(.*?)'/gm)];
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

/**
 * A rule that reports each import with which `faultOf` finds fault.
 * @type {(faultOf: (file: string, specifier: string) => string | undefined) => import('eslint').Rule.RuleModule}
 */
const importRule = (faultOf) => ({
  create: (context) => ({
    'ImportDeclaration, ImportExpression, TSImportType, ExportAllDeclaration, ExportNamedDeclaration'(node) {
      const specifier = node.source?.value;
      const message = typeof specifier === 'string' && faultOf(context.filename, specifier);
      if (message) context.report({ node, message });
    },
  }),
});

/** No source file may import itself by way of others. */
export const noImportCircles = importRule((file, specifier) => {
  const chain = chainTo(filesMeant(file, specifier), file)?.map((each) => relative(SOURCES, each));
  return chain && `This import leads back here: ${chain.join(' > ')}.`;
});

/**
 * The place of a file in `LAYERS`. The entries at the top of src/ come after all of them.
 * @type {(file: string) => number}
 */
function levelOf(file) {
  const path = relative(SOURCES, file);
  const level = LAYERS.indexOf(path === WORKER_ENTRY ? 'cli' : path.split(sep)[0]);
  return level < 0 ? Infinity : level;
}

/** Keeps the order of the layers, and TensorFlow.js and Node's modules in their places. */
export const layers = importRule((file, specifier) => {
  const level = levelOf(file);
  const layer = LAYERS[level];
  if (!layer) return 'Give this folder a place in LAYERS, in scripts/import-rules.js.';
  if (/^tfjs-audio-io\b/.test(specifier) || filesMeant(file, specifier).some((each) => levelOf(each) > level)) {
    return `${layer}/ may import only from the layers before it: ${LAYERS.join(' < ')}.`;
  }
  if (level < FIRST_TENSOR_LAYER && specifier.startsWith('@tensorflow/')) {
    return `${layer}/ must load without TensorFlow.js.`;
  }
  const needsNode = isBuiltin(specifier) || specifier.endsWith('.node.js');
  const hasNode = layer === 'cli' || file.endsWith('.node.ts');
  return needsNode && !hasNode ? "Put this in a *.node.ts file, imported as '#platform/…'." : undefined;
});
