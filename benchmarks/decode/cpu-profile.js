import { readdirSync, readFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';

const KERNELS = new URL('../../src/dsp/generated/', import.meta.url);
const SAMPLING_MICROSECONDS = 250;

/**
 * Tells our WebAssembly from a third party's by its bytes, since stripped modules have no names.
 * @param {Session} session
 * @param {import('node:inspector').Runtime.CallFrame} frame
 * @param {string} kernels The sources that embed our modules, in base64.
 * @returns {Promise<'core' | 'kernels' | 'garbage' | 'rest'>}
 */
async function ownerOf(session, { url, scriptId, functionName }, kernels) {
  if (functionName === '(garbage collector)') return 'garbage';
  if (!url.startsWith('wasm:')) return 'rest';
  const { bytecode } = await session.post('Debugger.getScriptSource', { scriptId });
  return kernels.includes(bytecode) ? 'kernels' : 'core';
}

/**
 * @param {import('node:inspector').Profiler.Profile} profile
 * @returns {import('node:inspector').Profiler.ProfileNode[]} Those with samples, less the profiler's own start and stop.
 */
function sampledNodes({ nodes }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const subtree = (node) =>
    node.callFrame.url.startsWith('node:inspector')
      ? []
      : [node, ...(node.children ?? []).flatMap((id) => subtree(byId.get(id)))];
  return subtree(nodes[0]).filter(({ hitCount }) => hitCount > 0);
}

/**
 * @param {() => void} work
 * @returns {Promise<{ core: number, kernels: number, garbage: number, rest: number }>} Shares of the CPU samples.
 */
export async function sharesOfTime(work) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: SAMPLING_MICROSECONDS });
  await session.post('Profiler.start');
  work();
  const { profile } = await session.post('Profiler.stop');
  // Only now, because the debugger turns WebAssembly's optimiser off.
  await session.post('Debugger.enable');
  const kernels = readdirSync(KERNELS)
    .map((file) => readFileSync(new URL(file, KERNELS), 'utf8'))
    .join();
  const shares = { core: 0, kernels: 0, garbage: 0, rest: 0 };
  const sampled = sampledNodes(profile);
  const total = sampled.reduce((sum, { hitCount }) => sum + hitCount, 0);
  for (const { callFrame, hitCount } of sampled) shares[await ownerOf(session, callFrame, kernels)] += hitCount / total;
  session.disconnect();
  return shares;
}
