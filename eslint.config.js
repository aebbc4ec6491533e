import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { layers, noImportCircles } from './scripts/import-rules.js';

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
    plugins: { project: { rules: { layers, 'no-import-circles': noImportCircles } } },
    rules: { 'project/layers': 'error', 'project/no-import-circles': 'error' },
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
);
