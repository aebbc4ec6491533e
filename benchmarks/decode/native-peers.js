import { needsTorch, withPeers } from '../support/python-peer.js';

/** @typedef {Record<string, import('../support/python-peer.js').PythonPeer>} Peers */

export const TENSORFLOW_IO = 'TensorFlow I/O';

/**
 * Runs scripts, each in its own process, unless the run is without Python. Those named torch_* need `--torch`.
 * @template T
 * @param {import('../run.js').Settings & { threads?: number }} settings
 * @param {Record<string, string>} scripts Paths from this folder, by the peer's name.
 * @param {(peers: Peers) => Promise<T>} action
 * @returns {Promise<T>}
 */
export function withNativePeers({ python, torch, threads }, scripts, action) {
  const urls = Object.entries(python ? scripts : {})
    .filter(([, file]) => torch || !needsTorch(file))
    .map(([name, file]) => [name, new URL(file, import.meta.url)]);
  return withPeers(Object.fromEntries(urls), { threads }, action);
}

/**
 * @param {Peers} peers
 * @param {string} task
 * @param {Record<string, unknown>} args
 * @returns {Promise<Record<string, import('../support/heat.js').Entrant>>} The same task of every peer.
 */
export async function nativeEntrants(peers, task, args) {
  const entrants = {};
  for (const [name, peer] of Object.entries(peers)) {
    const contender = await peer.task(task, args);
    entrants[name] = { contender, output: contender.result };
  }
  return entrants;
}
