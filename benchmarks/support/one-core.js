import { execFileSync } from 'node:child_process';

/** @type {(...cores: string[]) => string} Sets or, given nothing, prints the cores of this process's threads. */
const taskset = (...cores) => execFileSync('taskset', ['-acp', ...cores, String(process.pid)], { encoding: 'utf8' });

/**
 * On Linux, ties this process to the core that a one-thread Python peer gets, so that V8's helper threads have no other.
 * @template T
 * @param {() => Promise<T>} action
 * @returns {Promise<T>}
 */
export async function onOneCore(action) {
  if (process.platform !== 'linux') return action();
  const [allowed, last] = /(?:\d+[-,])*(\d+)$/m.exec(taskset());
  taskset(last);
  try {
    return await action();
  } finally {
    taskset(allowed);
  }
}
