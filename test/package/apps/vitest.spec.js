import { writeFileSync } from 'node:fs';
import * as tfio from 'tfjs-audio-io';
import * as core from 'tfjs-audio-io/core';
import { expect, test } from 'vitest';
import { files } from './files.js';
import { digest, probeCore, probeTensors } from './probe.js';

test('probes', async () => {
  const result = { core: await probeCore(core), tensors: await probeTensors(tfio, { workers: 2 }) };
  writeFileSync('vitest.json', JSON.stringify(result));

  writeFileSync('first.mp3', files[0]);
  const sources = ['first.mp3', new URL(`file://${process.cwd()}/first.mp3`), new Blob([files[0]])];
  const elements = await tfio.audio.dataset(sources).toArray();
  expect(elements.map(({ audio }) => digest(audio.dataSync()))).toEqual(Array(3).fill(result.core.decoded[0]));
}, 60_000);
