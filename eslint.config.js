import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCircles } from './scripts/no-import-circles.js';

/** A layer may import only from the layers before it. */
const LAYERS = [
  'common',
  'dsp',
  'source',
  'formats',
  'codecs',
  'resource',
  'catalog',
  'pool',
  'stream',
  'core',
  'cli',
  'ops',
  'audio',
  'data',
  'api',
];
/** The layers before this one must load without TensorFlow.js. */
const FIRST_TENSOR_LAYER = LAYERS.indexOf('ops');

function importRules(layer, { allowNode }) {
  const later = LAYERS.slice(LAYERS.indexOf(layer) + 1);
  const patterns = [];
  if (later.length > 0) {
    patterns.push({
      regex: `^((\\.\\./)+|#platform/)(${later.join('|')})/`,
      message: `${layer}/ may import only from the layers before it: ${LAYERS.join(' < ')}.`,
    });
  }
  if (LAYERS.indexOf(layer) < FIRST_TENSOR_LAYER) {
    patterns.push({ regex: '^@tensorflow/', message: `${layer}/ must load without TensorFlow.js.` });
  }
  if (!allowNode) {
    patterns.push({
      regex: '^node:|\\.node\\.js$',
      message: "Put this in a *.node.ts file, imported as '#platform/…'.",
    });
  }
  return { 'no-restricted-imports': ['error', { patterns }] };
}

export default tseslint.config(
  { ignores: ['**/dist/', 'src/**/generated/', '.cache/', '**/.venv*/'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['**/*.ts', '**/*.cts'],
    extends: [tseslint.configs.strict],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // A parser that needs no bytes is still a generator, to fit its interface.
      'require-yield': 'off',
    },
  },
  {
    files: ['src/*/**/*.ts'],
    ignores: ['src/**/kernels/**'],
    plugins: { project: { rules: { 'no-import-circles': noImportCircles } } },
    rules: { 'project/no-import-circles': 'error' },
  },
  {
    files: ['src/*/**/*.ts'],
    ignores: ['src/cli/**', 'src/common/packaged-file.node.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'MetaProperty[meta.name=import]', message: 'A bundler moves this code. Use packagedFile().' },
        { selector: 'AwaitExpression:not(:function *)', message: 'CommonJS has no top-level await.' },
      ],
    },
  },
  LAYERS.flatMap((layer) => [
    { files: [`src/${layer}/**`], rules: importRules(layer, { allowNode: layer === 'cli' }) },
    { files: [`src/${layer}/**/*.node.ts`], rules: importRules(layer, { allowNode: true }) },
  ]),
  // The workers' entry names every job, the command's too, so it stands above the layers that need no TensorFlow.js.
  { files: ['src/pool/worker.ts'], rules: importRules('cli', { allowNode: true }) },
);
