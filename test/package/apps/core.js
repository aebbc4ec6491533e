import * as core from 'tfjs-audio-io/core';
import { probeCore } from './probe.js';

probeCore(core).then((result) => console.log(JSON.stringify({ core: result })));
