// Speed and memory beside JavaScript and native peers. docs/performance.md describes the method.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { coreShare } from './decode/core-share.js';
import { crop } from './decode/crop.js';
import { inputFolder } from './decode/inputs.js';
import { reduced } from './decode/reduced.js';
import { scaling } from './decode/scaling.js';
import { startUp } from './decode/start-up.js';
import { training } from './decode/training.js';
import { wholeFiles } from './decode/whole-files.js';
import { workers } from './decode/workers.js';
import { longRecordings } from './lazy/long-recordings.js';
import { shards } from './shards/shards.js';
import { signal } from './signal/signal.js';
import { chart } from './support/chart.js';
import { hardwareLine } from './support/table.js';

/**
 * @typedef {object} Settings
 * @property {string} folder It holds clip.* and music.*.
 * @property {boolean} python Whether the native peers take part.
 * @property {boolean} torch Whether PyTorch is among them. It takes 6 GB to install.
 * @property {import('./support/chart.js').Bar[]} bars Sections add their rows of the chart.
 * @property {boolean} quick Too few rounds for figures, but enough to see that everything works.
 * @typedef {(settings: Settings) => Promise<string[]>} Section It gives blocks of Markdown.
 */

/** @type {Record<string, Section>} */
const SECTIONS = {
  decode: wholeFiles,
  reduced,
  signal,
  training,
  workers,
  shards,
  crop,
  lazy: longRecordings,
  scaling,
  import: startUp,
  profile: coreShare,
};
const USAGE = `usage: npm run bench -- [FOLDER] [--only ${Object.keys(SECTIONS).join('|')}]… [--no-python] [--torch] [--quick] [--chart SVG]`;

/** @returns {Settings & { sections: string[], chartPath?: string }} Ends the program if the command line is wrong. */
function readCommandLine() {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: {
        only: { type: 'string', multiple: true, default: Object.keys(SECTIONS) },
        'no-python': { type: 'boolean', default: false },
        torch: { type: 'boolean', default: false },
        chart: { type: 'string' },
        quick: { type: 'boolean', default: false },
      },
    });
    const unknown = values.only.find((name) => !Object.hasOwn(SECTIONS, name));
    if (unknown !== undefined) throw new Error(`There is no section "${unknown}"`);
    if (positionals.length > 1) throw new Error('Give at most one folder');
    const folder = inputFolder(positionals[0]);
    const python = !values['no-python'];
    const chartPath = values.chart && resolve(process.env.INIT_CWD ?? '.', values.chart);
    return {
      folder,
      python,
      torch: python && values.torch,
      quick: values.quick,
      bars: [],
      sections: values.only,
      chartPath,
    };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const settings = readCommandLine();
// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
console.log(`${hardwareLine()}\n\nTimes are medians ± half the interquartile range.`);
if (settings.quick) console.log('This is a quick run: its figures are rough.');
for (const name of settings.sections) {
  const start = performance.now();
  console.log(`\n${(await SECTIONS[name](settings)).filter(Boolean).join('\n\n')}`);
  console.error(`(${name} took ${((performance.now() - start) / 1000).toFixed(0)} s)`);
  if (settings.chartPath) writeFileSync(settings.chartPath, chart(settings.bars));
}
