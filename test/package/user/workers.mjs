import * as tfio from 'tfjs-audio-io';

let threads = 0;
process.on('worker', () => threads++);
const clips = await tfio.audio.dataset(Array(4).fill(process.argv[2]), { workers: 2 }).toArray();
const last = clips[3].audio;
console.log(
  JSON.stringify({ threads, clips: clips.length, last: { shape: last.shape, values: [...last.dataSync()] } }),
);
