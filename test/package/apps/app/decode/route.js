import * as tfio from 'tfjs-audio-io';
import * as core from 'tfjs-audio-io/core';
import { probeCore, probeTensors } from '../../probe.js';

export async function GET() {
  return Response.json({ core: await probeCore(core), tensors: await probeTensors(tfio, { workers: 2 }) });
}
