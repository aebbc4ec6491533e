// Python virtual environments for the parity check and the benchmarks. They live in .cache/, or in the folder that
// TFIO_VENV_DIR names, and are rebuilt when their requirements change. PYTHON chooses the interpreter.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The repository's top folder. */
export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** TensorFlow I/O has no wheels after Python 3.12, and the pinned SciPy has none before 3.11. */
const PYTHON_VERSIONS = ['3.11', '3.12'];

const REQUIREMENTS = {
  python_parity: 'python_parity/requirements.txt',
  peers: 'benchmarks/requirements.txt',
  torch: 'benchmarks/requirements-torch.txt',
};

/** The environment for Python programs: no TensorFlow start-up chatter, and no .pyc files in the repository. */
export const PYTHON_ENV = {
  ...process.env,
  TF_CPP_MIN_LOG_LEVEL: '3',
  CUDA_VISIBLE_DEVICES: '-1',
  PYTHONPYCACHEPREFIX: resolve(ROOT, process.env.TFIO_VENV_DIR ?? '.cache', 'pycache'),
  PYTHONPATH: ROOT,
};

/** @type {() => string} */
function findPython() {
  const { PYTHON } = process.env;
  const candidates = PYTHON ? [PYTHON] : ['python3', ...PYTHON_VERSIONS.map((version) => `python${version}`)];
  const found = candidates.find((program) => {
    const { stdout } = spawnSync(program, ['--version'], { encoding: 'utf8' });
    return PYTHON_VERSIONS.some((version) => stdout?.startsWith(`Python ${version}.`));
  });
  if (found) return found;
  throw new Error(
    `Python ${PYTHON_VERSIONS.join(' or ')} is needed; tried ${candidates.join(', ')}. Set PYTHON to one.`,
  );
}

/**
 * The lines of a requirements file, without comments and with `-r` includes expanded.
 * @param {string} path
 * @returns {string[]}
 */
function requirementsIn(path) {
  return readFileSync(path, 'utf8')
    .split('\n')
    .map((line) => line.replace(/#.*/, '').trim())
    .filter(Boolean)
    .flatMap((line) => (line.startsWith('-r ') ? requirementsIn(join(dirname(path), line.slice(3))) : [line]));
}

/**
 * Runs a program to its end, with its output on standard error, and throws if it fails.
 * @param {string} program
 * @param {string[]} args
 * @returns {void}
 */
export function runToEnd(program, args) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, env: PYTHON_ENV, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed`, { cause: error });
}

/**
 * Makes sure that an environment exists.
 * @param {keyof typeof REQUIREMENTS} name
 * @returns {string} The path of its Python interpreter.
 */
export function ensureVenv(name) {
  const requirements = join(ROOT, REQUIREMENTS[name]);
  const venv = resolve(ROOT, process.env.TFIO_VENV_DIR ?? '.cache', `venv-${name}`);
  const python = join(venv, 'bin', 'python');
  // Written last, so that an interrupted installation is redone.
  const stamp = join(venv, 'installed.txt');
  const wanted = requirementsIn(requirements).join('\n');
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return python;

  const basePython = findPython();
  console.error(`Installing ${REQUIREMENTS[name]} into ${venv}`);
  rmSync(venv, { recursive: true, force: true });
  mkdirSync(dirname(venv), { recursive: true });
  runToEnd(basePython, ['-m', 'venv', venv]);
  const flags = ['--quiet', '--no-deps', '--no-compile', '--disable-pip-version-check'];
  runToEnd(python, ['-m', 'pip', 'install', ...flags, '-r', requirements]);
  writeFileSync(stamp, wanted);
  return python;
}
