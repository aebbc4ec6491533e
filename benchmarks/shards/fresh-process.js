// Prints the peak resident bytes of a process that reads a shuffled epoch of shards: `node fresh-process.js SHARD…`.
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { audio } from '../../dist/index.js';

// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
const batches = await audio.datasetFromShards(process.argv.slice(2), { label: 'cls' });
await batches.forEachAsync(() => {});
// On Linux, maxRSS starts at the size of the process that started this one.
const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
console.log(1024 * (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS));
