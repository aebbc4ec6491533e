import { readFileSync } from 'node:fs';
import * as tfio from 'tfjs-audio-io';

try {
  const wave = tfio.audio.decode(readFileSync(process.argv[2]));
  console.log(JSON.stringify({ shape: wave.shape, values: [...wave.dataSync()] }));
} catch (error) {
  console.log(JSON.stringify({ code: error.code, message: error.message }));
}
