// A child process that runs the manual's examples, one for each message, with what the manual takes to be in scope.
import { createReadStream, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as tf from '@tensorflow/tfjs';
import * as tfio from '../../dist/index.js';

Object.assign(globalThis, { tf, tfio, readFileSync, createReadStream });

process.on('message', async (path) => {
  process.chdir(dirname(path));
  await import(pathToFileURL(path));
  // A rejection that the example left unhandled ends the process before this.
  setImmediate(() => process.send('done'));
});
