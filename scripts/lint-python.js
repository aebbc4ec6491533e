// Lints and type-checks the Python files as pyproject.toml says. `--fix` also reformats them.
import { ensureVenv, runToEnd } from './venv.js';

const python = ensureVenv('python_parity');
const fix = process.argv.includes('--fix');
runToEnd(python, ['-m', 'ruff', 'format', '--quiet', ...(fix ? [] : ['--diff'])]);
runToEnd(python, ['-m', 'ruff', 'check', '--quiet', ...(fix ? ['--fix'] : [])]);
runToEnd(python, ['-m', 'mypy']);
