// Calls a long-lived Python script, so that native peers are timed in the same run as this library.
//
//   const peer = new PythonPeer(new URL('peers.py', import.meta.url));     // the script ends with serve(...): see peer.py
//   const theirs = await peer.task('resample', { wave, rate: 16000 });     // typed arrays arrive as flat NumPy arrays
//   const { shape, data } = await theirs.result();                         // check that the outputs agree, then:
//   const timings = await race({ ours: () => resample(wave), soxr: theirs });
//   await peer.close();
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { ensureVenv, PYTHON_ENV } from '../../scripts/venv.js';

const THREAD_VARIABLES = [
  'OMP_NUM_THREADS',
  'MKL_NUM_THREADS',
  'OPENBLAS_NUM_THREADS',
  'VECLIB_MAXIMUM_THREADS',
  'NUMBA_NUM_THREADS',
  'TF_NUM_INTRAOP_THREADS',
  'TF_NUM_INTEROP_THREADS',
];

/** @type {(key: string, value: unknown) => unknown} A replacer for JSON.stringify that packs typed arrays. */
function packArrays(key, value) {
  // A Buffer has been through its toJSON by now, so look at the original.
  const array = this[key];
  if (!ArrayBuffer.isView(array)) return value;
  const dtype = array[Symbol.toStringTag].replace('Array', '').toLowerCase();
  return { $dtype: dtype, base64: Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64') };
}

/**
 * @typedef {object} PythonTask
 * @property {(calls: number) => Promise<number>} time Milliseconds for that many calls, measured inside Python.
 * @property {() => Promise<{ shape: number[], data: Float32Array }>} result What one call gives.
 * @property {() => Promise<number | null>} peakMemory The most resident bytes that one call adds, on Linux.
 */

/** @type {(script: string) => boolean} PyTorch is large, so it has an environment of its own. */
export const needsTorch = (script) => /(^|\/)torch_\w+\.py$/.test(script);

/** A Python script running in the benchmarks' virtual environment. */
export class PythonPeer {
  #child;
  #replies;
  #closed;

  /**
   * @param {URL} script
   * @param {{ threads?: number }} [options] The size of every thread pool and, on Linux, the number of cores allowed.
   */
  constructor(script, { threads = 1 } = {}) {
    const env = { ...PYTHON_ENV, TFIO_PEER_THREADS: String(threads) };
    for (const name of THREAD_VARIABLES) env[name] = String(threads);
    // These force an older BLAS kernel on NumPy, which would flatter us.
    delete env.OPENBLAS_CORETYPE;
    delete env.OPENBLAS_L2_SIZE;
    this.#child = spawn(ensureVenv(needsTorch(script.pathname) ? 'torch' : 'peers'), [fileURLToPath(script)], {
      env,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    // A script that died is reported by the missing reply.
    this.#child.stdin.on('error', () => {});
    this.#replies = createInterface({ input: this.#child.stdout })[Symbol.asyncIterator]();
    this.#closed = once(this.#child, 'close');
  }

  /**
   * @param {object} request
   * @returns {Promise<any>}
   */
  async #ask(request) {
    this.#child.stdin.write(`${JSON.stringify(request, packArrays)}\n`);
    const { value: line, done } = await this.#replies.next();
    if (done) throw new Error('The Python peer ended without answering');
    const { value, error } = JSON.parse(line);
    if (error) throw new Error(`The Python peer failed:\n${error}`);
    return value;
  }

  /**
   * Calls one of the script's functions, which does its set-up and gives the work to be timed.
   * @param {string} name
   * @param {Record<string, unknown>} [args] Its keyword arguments.
   * @returns {Promise<PythonTask>}
   */
  async task(name, args = {}) {
    const task = await this.#ask({ action: 'prepare', name, args });
    return {
      time: (calls) => this.#ask({ action: 'time', task, calls }),
      peakMemory: () => this.#ask({ action: 'peakMemory', task }),
      result: async () => {
        const { shape, base64 } = await this.#ask({ action: 'result', task });
        return { shape, data: new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer) };
      },
    };
  }

  /** @returns {Promise<void>} Resolves once the script has ended. */
  async close() {
    this.#child.stdin.end();
    await this.#closed;
  }
}

/**
 * Runs scripts for as long as an action takes.
 * @template T
 * @param {Record<string, URL>} scripts
 * @param {{ threads?: number }} options
 * @param {(peers: Record<string, PythonPeer>) => Promise<T>} action
 * @returns {Promise<T>}
 */
export async function withPeers(scripts, options, action) {
  const peers = Object.entries(scripts).map(([name, script]) => [name, new PythonPeer(script, options)]);
  try {
    return await action(Object.fromEntries(peers));
  } finally {
    await Promise.all(peers.map(([, peer]) => peer.close()));
  }
}
