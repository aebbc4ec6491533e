import { join } from 'node:path';
import { markdownTable } from '../support/table.js';
import { formatTime, summarize } from '../support/timing.js';
import { OURS } from '../support/heat.js';
import { inFreshProcess } from './fresh-process.js';
import { filesOf } from './inputs.js';

const CONTENDERS = [OURS, 'audio-decode'];

/** @type {import('../run.js').Section} */
export async function startUp({ folder, quick }) {
  const runs = [];
  for (let round = 0; round < (quick ? 1 : 5); round++) {
    for (const file of filesOf('clip')) {
      for (const decoder of CONTENDERS) {
        runs.push({ file, decoder, ...inFreshProcess('startUp', { decoder, path: join(folder, file) }) });
      }
    }
  }
  const timings = (field, selected) =>
    CONTENDERS.map((name) => summarize(selected.filter(({ decoder }) => decoder === name).map((run) => run[field])));
  const imports = timings('imported', runs);
  const firstDecodes = filesOf('clip').map((name) => {
    const selected = runs.filter(({ file }) => file === name);
    return [`then the first decode of ${name}`, ...timings('decoded', selected).map(formatTime)];
  });
  const base = formatTime(summarize(runs.map(({ tensorFlow }) => tensorFlow)));
  return [
    '## Import and first decode',
    `Starting Node and importing \`@tensorflow/tfjs\` takes ${base}. To that is added:`,
    markdownTable(['step', ...CONTENDERS], [['import', ...imports.map(formatTime)], ...firstDecodes]),
  ];
}
