import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';

const url = (path) => new URL(path, import.meta.url);
const SCRIPT = `
  import { readFileSync } from 'node:fs';
  import { decode, logMelSpectrogram } from '${url('../../dist/core.js')}';
  const outcomes = process.argv.slice(1).map((path) => {
    try {
      return logMelSpectrogram(decode(readFileSync(path), { rate: 16000, mono: true }).data, 16000) && 'decoded';
    } catch ({ name, code, message }) {
      return [name, code, message].join(' ');
    }
  });
  console.log(JSON.stringify(outcomes));`;
const FILES = ['mpeg/cbr.mp3', 'aac/stereo.aac', 'flac/16-bit.flac', 'ogg/opus-stereo.opus'];

describe('under ulimit -v', () => {
  before(function () {
    if (process.platform !== 'linux') this.skip();
  });

  function outcomes(gigabytes, files, ...flags) {
    const paths = files.map((file) => fileURLToPath(url(`../fixtures/${file}`)));
    const node = [process.execPath, ...flags, '--input-type=module', '-e', SCRIPT, ...paths];
    return JSON.parse(spawnSync('sh', ['-c', `ulimit -v ${gigabytes * 2 ** 20} && exec "$@"`, 'sh', ...node]).stdout);
  }

  it('a refused reservation is an error that names the flag, and the flag helps', () => {
    for (const outcome of outcomes(6, FILES))
      expect(outcome).to.match(/^AudioError LIMIT .*--disable-wasm-trap-handler/);
    expect(outcomes(6, FILES, '--disable-wasm-trap-handler')).to.eql(FILES.map(() => 'decoded'));
  });

  it('MP3 becomes resampled features with two memories of 10 GB', () => {
    expect(outcomes(28, FILES.slice(0, 1))).to.eql(['decoded']);
  });
});
