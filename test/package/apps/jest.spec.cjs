// Jest's default configuration takes no ES module, so the check turns probe.js into probe.cjs.
const { writeFileSync } = require('node:fs');
const tfio = require('tfjs-audio-io');
const core = require('tfjs-audio-io/core');
const { probeCore, probeTensors } = require('./probe.cjs');

test('probes', async () => {
  const result = { core: await probeCore(core, { encodes: false }), tensors: await probeTensors(tfio, { workers: 2 }) };
  writeFileSync('jest.json', JSON.stringify(result));
}, 60_000);
