import * as tfio from 'tfjs-audio-io';
import * as core from 'tfjs-audio-io/core';
import { probeCore, probeTensors } from './probe.js';

globalThis.result = Promise.all([probeCore(core), probeTensors(tfio)]).then(([core, tensors]) => ({ core, tensors }));
