// What each app runs. The check writes files.js, with the bytes of an MP3, a FLAC, an Opus and an M4A file.
import { files } from './files.js';

/** Stands for the exact bits of some samples. */
export function digest(samples) {
  const words = new Int32Array(samples.buffer, samples.byteOffset, samples.length);
  return `${words.length} ${words.reduce((hash, word) => Math.imul(hash ^ (hash >>> 15) ^ word, 0x01000193), 1)}`;
}

/** The length of what each encoder makes of 4000 samples. */
async function encodedLengths(calls) {
  const lengths = [];
  for (const encode of [calls.encodeWav, calls.encodeFlac, calls.encodeMp3, calls.encodeVorbis, calls.encodeAac]) {
    lengths.push(calls.info(await encode(new Float32Array(4000), 16000)).samples);
  }
  return lengths;
}

export async function probeCore(core, { encodes = true } = {}) {
  const decoded = files.map((bytes) => digest(core.decode(bytes).data));
  return { decoded, ...(encodes && { encoded: await encodedLengths(core) }) };
}

export async function probeTensors({ audio }, options) {
  const decoded = files.map((bytes) => digest(audio.decode(bytes).dataSync()));
  const elements = await audio.dataset(files, options).toArray();
  return { decoded, dataset: elements.map((element) => digest(element.audio.dataSync())) };
}
