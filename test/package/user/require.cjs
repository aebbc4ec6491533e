const { readFileSync } = require('node:fs');
const tfio = require('tfjs-audio-io');

function decode() {
  const wave = tfio.audio.decode(readFileSync(process.argv[2]));
  return { shape: wave.shape, values: [...wave.dataSync()] };
}

const early = decode();
tfio.ready().then(() => console.log(JSON.stringify({ early, late: decode() })));
