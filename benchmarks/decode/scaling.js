import { readFileSync } from 'node:fs';
import { formatBytes } from '../support/memory.js';
import { markdownTable } from '../support/table.js';
import { formatRatio, formatTime, QUICK_RACE, race } from '../support/timing.js';
import { OURS } from '../support/heat.js';
import { DECODERS } from './decoders.js';
import { inFreshProcess } from './fresh-process.js';
import { FORMATS, musicOfLength } from './inputs.js';

const SHAPES = { 'as stored': undefined, 'mono, 16 kHz': { mono: true, rate: 16000 } };
const GROWTH = 10;
/** A decode may hold this many times its output, plus a constant. */
const MOST_PER_OUTPUT_BYTE = 1.2;

/** @type {(paths: string[], ending: string, options: object | undefined, quick: boolean) => Promise<string[]>} */
async function measure(paths, ending, options, quick) {
  const { decode } = await DECODERS[OURS](ending, options);
  const outputs = [];
  const [short, long] = paths.map((path, i) => {
    const bytes = readFileSync(path);
    return () => void (outputs[i] = decode(bytes).data.byteLength);
  });
  const timings = await race({ short, long }, quick ? QUICK_RACE : { rounds: 3, warmUpMs: 0 });
  const times = [formatTime(timings.short), formatTime(timings.long), formatRatio(timings.long)];
  const peaks = paths.map((path) => inFreshProcess('memory', { path, options }));
  if (peaks.includes(null)) return times;
  return [
    ...times,
    ...peaks.map((peak, i) => `${formatBytes(peak)} for ${formatBytes(outputs[i])}`),
    ...peaks.map((peak, i) => formatBytes(Math.max(0, peak - MOST_PER_OUTPUT_BYTE * outputs[i]))),
  ];
}

/** @type {import('../run.js').Section} */
export async function scaling({ folder, quick }) {
  const seconds = quick ? 6 : 60;
  const lengths = [seconds, GROWTH * seconds];
  const rows = [];
  for (const [ending, { name }] of Object.entries(FORMATS)) {
    const paths = lengths.map((length) => musicOfLength(folder, ending, length));
    for (const [shape, options] of Object.entries(SHAPES)) {
      rows.push([name, shape, ...(await measure(paths, ending, options, quick))]);
    }
  }
  const each = (what) => lengths.map((length) => `${what}, ${length} s`);
  return [
    '## Ten times the length',
    markdownTable(['format', 'output', ...each('time'), 'growth', ...each('peak'), ...each('excess')], rows),
    `A peak is the memory that a process's first decode adds, for an output of the size given. The excess is what lies above ${MOST_PER_OUTPUT_BYTE} times the output.`,
  ];
}
