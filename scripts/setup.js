// Lets `npm start`, `npm test` and `npm pack` work in a fresh clone: installs if need be, then builds.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(new URL(`node_modules/${name}/package.json`, root)),
);

// Under `npm pack`, its flags arrive as variables, and its standard output may have to be JSON.
const INSTALL = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-dry-run --no-json --no-global';
if (!installed) execSync(INSTALL, { cwd: root, stdio: ['ignore', process.stderr, process.stderr] });
await import('./build.js');
