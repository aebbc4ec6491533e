// One rank's epoch of shards. It prints a line of JSON with its number of steps and the keys of the clips that it saw.
//
//   srun node examples/cluster/epoch.js SHARD…
import * as tf from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';

// Production mode keeps the cpu backend from advertising tfjs-node.
tf.enableProdMode();
const batches = await tfio.audio.datasetFromShards(process.argv.slice(2), {
  shard: 'auto',
  shuffle: true,
  seed: 1,
  desiredSamples: 16000,
  logMel: true,
  batchSize: 8,
});

let steps = 0;
const keys = [];
await batches.forEachAsync(({ rows }) => {
  // A training step goes here. It ends by averaging gradients, for which every rank waits for all the others.
  steps++;
  keys.push(...rows.map((row) => row.__key__));
});
console.log(JSON.stringify({ steps, keys }));
