// Builds @tensorflow/tfjs-node from source, for machines where its installer cannot download libtensorflow. The headers
// and libraries come from the tensorflow wheel that the parity check installs. It needs Linux, make and a C++ compiler.
//
//   node scripts/build-tfjs-node.js [PYTHON]     PYTHON is an interpreter that already has tensorflow
//   TFJS_BACKEND=tensorflow npm test             runs the tests on the result, which is in .cache/tfjs-node
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ensureVenv, ROOT, runToEnd } from './venv.js';

const PREFIX = join(ROOT, '.cache', 'tfjs-node');
const SCOPE = join(PREFIX, 'node_modules', '@tensorflow');
const PACKAGE = join(SCOPE, 'tfjs-node');
/** The names that the binding links to and loads, and the wheel's library for each. */
const LIBRARIES = {
  'libtensorflow.so': 'libtensorflow_cc.so.2',
  'libtensorflow_cc.so.2': 'libtensorflow_cc.so.2',
  'libtensorflow_framework.so': 'libtensorflow_framework.so.2',
  'libtensorflow_framework.so.2': 'libtensorflow_framework.so.2',
};

/** @returns {void} Unpacks the version that matches the project's TensorFlow.js, without running its installer. */
function unpack() {
  const { version } = createRequire(import.meta.url)('@tensorflow/tfjs/package.json');
  mkdirSync(PREFIX, { recursive: true });
  writeFileSync(join(PREFIX, 'package.json'), JSON.stringify({ dependencies: { '@tensorflow/tfjs-node': version } }));
  runToEnd('npm', ['install', '--prefix', PREFIX, '--ignore-scripts', '--no-audit', '--no-fund']);
  // Without copies of its own, it registers its backend with the TensorFlow.js that the project uses.
  for (const name of readdirSync(SCOPE)) if (name !== 'tfjs-node') rmSync(join(SCOPE, name), { recursive: true });
}

/**
 * Puts the wheel's files where the installer would have put libtensorflow.
 * @param {string} python
 * @returns {void}
 */
function linkWheel(python) {
  const locate = "import importlib.util as u; print(u.find_spec('tensorflow').submodule_search_locations[0])";
  const wheel = execFileSync(python, ['-c', locate], { encoding: 'utf8' }).trim();
  const deps = join(PACKAGE, 'deps');
  rmSync(deps, { recursive: true, force: true });
  mkdirSync(join(deps, 'lib'), { recursive: true });
  symlinkSync(join(wheel, 'include'), join(deps, 'include'));
  for (const [name, target] of Object.entries(LIBRARIES)) symlinkSync(join(wheel, target), join(deps, 'lib', name));
}

/** @returns {void} */
function compile() {
  const { binary } = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
  const napi = Math.max(...binary.napi_versions.filter((version) => version <= Number(process.versions.napi)));
  const nodeDir = dirname(dirname(process.execPath));
  const flags = [
    `--directory=${PACKAGE}`,
    `--module_name=${binary.module_name}`,
    `--module_path=${join(PACKAGE, 'lib', `napi-v${napi}`)}`,
    `--napi_build_version=${napi}`,
    // Without this, node-gyp downloads Node's headers.
    ...(existsSync(join(nodeDir, 'include', 'node', 'node_api.h')) ? [`--nodedir=${nodeDir}`] : []),
  ];
  // npm brings node-gyp along, and puts it on the path of the scripts that it runs.
  const scripts = { compile: 'node-gyp rebuild --loglevel=warn' };
  const manifest = join(PREFIX, 'package.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), scripts }));
  runToEnd('npm', ['run', '--prefix', PREFIX, 'compile', '--', ...flags]);
}

if (process.platform !== 'linux') throw new Error('This script builds on Linux only. Install @tensorflow/tfjs-node.');
const python = process.argv[2] ?? ensureVenv('python_parity');
unpack();
linkWheel(python);
compile();
const tf = createRequire(join(PREFIX, 'package.json'))('@tensorflow/tfjs-node');
console.log(`Built. On the ${tf.getBackend()} backend, 1 + 2 is ${tf.add(1, 2).arraySync()}.`);
