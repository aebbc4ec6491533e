// One row of a table: peers are checked against our output, and then all are timed in turns.
import { markdownTable } from './table.js';
import { formatRatio, formatTime, perItem, race } from './timing.js';

export const OURS = 'tfjs-audio-io';

/**
 * @typedef {import('./agreement.js').Wave} Wave
 * @typedef {{ contender: import('./timing.js').Contender, output(): Wave | Promise<Wave> }} Entrant
 * @typedef {object} Heat
 * @property {string} label
 * @property {Record<string, import('./timing.js').Timing>} timings Of those that can read the input.
 * @property {Record<string, import('./agreement.js').Verdict>} verdicts On each peer.
 */

/** @type {(error: Error) => string} The last line of a traceback, without the class, graph node or path. */
const reasonOf = ({ message }) =>
  message
    .trim()
    .split('\n')
    .at(-1)
    .replace(/^[\w.]+Error: |\{\{.*?\}\} ?| ?\[Op:.*|[^\s']*\//g, '');

/**
 * Throws unless our output matches `reference` or, without one, some peer's. A peer that differs is still timed, and marked.
 * @param {string} label
 * @param {Record<string, Entrant>} entrants Ours is first.
 * @param {(ours: Wave, theirs: Wave) => import('./agreement.js').Verdict} judge
 * @param {Parameters<typeof race>[1] & { items?: number, reference?: Wave }} options A call handles `items`, and times are for one.
 * @returns {Promise<Heat>}
 */
export async function runHeat(label, entrants, judge, { items = 1, reference, ...options }) {
  const { [OURS]: ours, ...peers } = entrants;
  const expected = await ours.output();
  const { agrees, remark } = judge(reference ?? expected, expected);
  if (!agrees) throw new Error(`Beside the reference, our output for ${label} ${remark}`);
  const contenders = { [OURS]: ours.contender };
  const verdicts = {};
  for (const [name, peer] of Object.entries(peers)) {
    let output;
    try {
      output = await peer.output();
    } catch (error) {
      verdicts[name] = { agrees: false, remark: `cannot read it: ${reasonOf(error)}` };
      continue;
    }
    verdicts[name] = judge(expected, output);
    contenders[name] = peer.contender;
  }
  if (!reference && Object.keys(peers).length > 0 && !Object.values(verdicts).some(({ agrees }) => agrees)) {
    throw new Error(`No peer confirms our output for ${label}: ${JSON.stringify(verdicts, null, 2)}`);
  }
  const timings = Object.entries(await race(contenders, options));
  return { label, verdicts, timings: Object.fromEntries(timings.map(([name, time]) => [name, perItem(time, items)])) };
}

/** @type {(heat: Heat, name: string) => string} */
function cell({ timings, verdicts }, name) {
  if (!timings[name]) return '–';
  if (name === OURS) return formatTime(timings[name]);
  return `${formatTime(timings[name])} (${formatRatio(timings[name])})${verdicts[name].agrees ? '' : ' †'}`;
}

/**
 * @param {string} title Of the first column.
 * @param {Heat[]} heats
 * @returns {string[]} The table of times and, if any output differs from ours, a table of how.
 */
export function heatTables(title, heats) {
  const names = [OURS, ...new Set(heats.flatMap(({ verdicts }) => Object.keys(verdicts)))];
  const rows = heats.map((heat) => [heat.label, ...names.map((name) => cell(heat, name))]);
  const remarks = heats.flatMap(({ label, verdicts }) =>
    Object.entries(verdicts).flatMap(([name, { remark }]) => (remark ? [[label, name, remark]] : [])),
  );
  const key = "In brackets is the peer's time over ours: above 1, we are faster. † marks an output that disagrees.";
  return [
    markdownTable([title, ...names], rows),
    names.length > 1 ? key : '',
    remarks.length > 0 ? markdownTable([title, 'peer', 'beside our output, it'], remarks) : '',
  ];
}
