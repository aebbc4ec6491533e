import * as tfio from 'tfjs-audio-io';
import * as core from 'tfjs-audio-io/core';
import { probeCore, probeTensors } from './probe.js';

Promise.all([probeCore(core), probeTensors(tfio, { workers: 2 })]).then(([core, tensors]) =>
  console.log(JSON.stringify({ core, tensors })),
);
