import { writeFileSync } from 'node:fs';
import * as tfio from 'tfjs-audio-io';

const { audio, rate } = await tfio.audio.load(process.argv[2]);
for (const codec of ['Wav', 'Flac', 'Mp3', 'Vorbis', 'Aac']) {
  writeFileSync(`encoded.${codec}`, await tfio.audio[`encode${codec}`](audio, rate));
}
