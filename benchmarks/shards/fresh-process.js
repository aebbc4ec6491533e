// Prints the peak resident bytes of a process that reads a shuffled epoch of shards: `node fresh-process.js SHARD…`.
import * as tf from '@tensorflow/tfjs';
import { audio } from '../../dist/index.js';

// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
const batches = await audio.datasetFromShards(process.argv.slice(2), { label: 'cls' });
await batches.forEachAsync(() => {});
console.log(1024 * process.resourceUsage().maxRSS);
