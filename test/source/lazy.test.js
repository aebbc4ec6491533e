// AudioIOTensor and load over each kind of source, through the public API.
import { readFileSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import * as tfio from '../../dist/index.js';
import { expectClose, expectError, expectRejection, take } from '../support/assertions.js';
import { sendBytes, startNginx, useServers } from '../support/http-server.js';
import { floats, needs, run } from '../support/tools.js';
import { noise, recordingSource, useFolder } from './fixtures.js';

const { AudioIOTensor, decode, load } = tfio.audio;

/** A mono 16-bit WAV of noise at 8 kHz, and its samples. */
function noiseWav(samples, seed) {
  const data = noise(2 * samples, seed);
  const header = Buffer.from('RIFF....WAVEfmt ....................data....');
  header.writeUInt32LE(36 + data.length, 4);
  [16, 0x1_0001, 8000, 16_000, 0x10_0002].forEach((field, i) => header.writeUInt32LE(field, 16 + 4 * i));
  header.writeUInt32LE(data.length, 40);
  const values = Float32Array.from(new Int16Array(data.buffer), (value) => value / 32_768);
  return { bytes: Buffer.concat([header, data]), values };
}

describe('AudioIOTensor and load', () => {
  const folder = useFolder();
  const serve = useServers();
  const { bytes, values } = noiseWav(200_000);

  it('read the same samples from every kind of source', async () => {
    const server = await serve((request, response) => sendBytes(request, response, bytes));
    for (const source of [
      bytes,
      folder.write('a.wav', bytes),
      new Blob([bytes]),
      server.origin,
      recordingSource(bytes),
    ]) {
      const audio = await AudioIOTensor.open(source);
      expectClose(take(await audio.readAsync(150_001, 160_000)).data, values.subarray(150_001, 160_000));
      audio.dispose();
      const loaded = await load(source);
      expect(loaded.rate).to.equal(8000);
      expectClose(take(loaded.audio).data, values);
    }
  });

  it('explain a missing file, a folder, a file that shrinks, and use after dispose', async () => {
    const missing = join(folder.path, 'gone.wav');
    expectError(() => new AudioIOTensor(missing), 'IO', /gone\.wav: there is no such file/);
    await expectRejection(load(missing), 'IO', /gone\.wav: there is no such file/);
    await expectRejection(AudioIOTensor.open(folder.path), 'IO', /is a folder/);
    const path = folder.write('shrinking.wav', bytes);
    const audio = new AudioIOTensor(path);
    truncateSync(path, 1000);
    expectError(() => audio.read(150_000, 150_010), 'IO', /shrinking\.wav: the file shrank/);
    await expectRejection(audio.readAsync(150_000, 150_010), 'IO', /shrank/);
    audio.dispose();
    expect(() => audio.read(0, 1)).to.throw(tfio.AudioError, /dispose/);
  });

  it('fetch only in the calls that take URLs, pass their options on, and show no secret', async () => {
    const server = await serve((request, response, index) =>
      index === 1 || !request.headers['x-key'] ? response.writeHead(503).end() : sendBytes(request, response, bytes),
    );
    const url = `${server.origin}/a.wav?signature=SECRET`;
    const options = { headers: { 'x-key': 'SECRET' }, retries: 1, retryDelay: 1 };
    for (const call of [decode, tfio.audio.info]) expectError(() => call(url), 'INVALID_ARGUMENT');
    const shown = [expectError(() => new AudioIOTensor(url), 'INVALID_ARGUMENT')];
    await fetch(`${server.origin}/first`);
    expect(server.requests.map((request) => request.url)).to.eql(['/first']);
    const audio = await AudioIOTensor.open(url, options);
    shown.push(
      audio,
      expectError(() => audio.read(0, 10), 'INVALID_ARGUMENT', /Async/),
    );
    shown.push(await expectRejection(load(url, { retries: 0 }), 'IO', /a\.wav: .*503/));
    (await load(url, options)).audio.dispose();
    for (const value of shown) expect(inspect(value, { depth: 20 })).not.to.contain('SECRET');
    audio.dispose();
  });

  it('end a read that is under way on an abort or dispose', async () => {
    for (const end of [(controller) => controller.abort(), (controller, audio) => audio.dispose()]) {
      const controller = new AbortController();
      let audio = undefined;
      const server = await serve((request, response) =>
        audio ? end(controller, audio) : sendBytes(request, response, bytes),
      );
      audio = await AudioIOTensor.open(server.origin, { signal: controller.signal });
      await expectRejection(audio.readAsync(100_000, 100_010), 'IO', /aborted|closed/);
      audio.dispose();
    }
  });

  it('go on after a read has failed', async () => {
    let isDown = false;
    const server = await serve((q, response) =>
      isDown ? response.writeHead(500).end() : sendBytes(q, response, bytes),
    );
    const audio = await AudioIOTensor.open(server.origin, { retries: 0 });
    (await audio.readAsync(0, 1000)).dispose();
    isDown = true;
    await expectRejection(audio.readAsync(1000, 100_000), 'IO', /500/);
    isDown = false;
    expectClose(take(await audio.readAsync(1000, 100_000)).data, values.subarray(1000, 100_000));
    audio.dispose();
  });
});

describe('AudioIOTensor on encoded recordings', () => {
  const RATE = 8000;
  const folder = useFolder();
  // High bitrates at a low sample rate make large files that are quick to encode.
  const encodings = {
    wav: '-c:a pcm_f32le',
    flac: '-c:a flac -compression_level 0',
    'cbr.mp3': '-c:a libmp3lame -b:a 64k -compression_level 9',
    'vbr.mp3': '-c:a libmp3lame -q:a 2 -compression_level 9',
    ogg: '-c:a libvorbis -q:a 10',
  };
  const path = (name) => join(folder.path, name);
  const ffmpeg = (options, output) => run('ffmpeg', ['-v', 'error', ...options, output]);
  const stereoNoise = (seconds) => `-f lavfi -i anoisesrc=d=${seconds}:r=48000:a=0.5:seed=1 -ac 2`;
  let nginx;

  before(async function () {
    needs(this, 'ffmpeg', 'nginx');
    for (const [ending, options] of Object.entries(encodings)) {
      const noiseInput = ['-f', 'lavfi', '-i', `anoisesrc=d=40:r=${RATE}:a=0.3:seed=1`];
      ffmpeg([...noiseInput, ...options.split(' ')], path(`short.${ending}`));
    }
    nginx = await startNginx(folder.path, 'location = /moved { return 302 /short.flac; }');
  });
  after(() => nginx?.close());

  for (const ending of Object.keys(encodings)) {
    it(`${ending}: concurrent crops over nginx equal the full decode`, async () => {
      const name = `short.${ending}`;
      const whole = take(decode(readFileSync(path(name)))).data;
      expectClose(whole, floats(ffmpeg(['-i', path(name), '-f', 'f32le'], '-')), 1e-5);
      const crops = fc.sample(fc.tuple(fc.nat(whole.length), fc.nat(2 * RATE)), { seed: 1, numRuns: 15 });
      const audio = await AudioIOTensor.open(`${nginx.origin}/${name}`, { cacheBytes: 100_000 });
      expect(audio.shape).to.eql([whole.length, 1]);
      const check = async ([start, length]) =>
        expectClose(take(await audio.readAsync(start, start + length)).data, whole.subarray(start, start + length));
      await Promise.all(crops.map(check));
      audio.dispose();
    });
  }

  // Noise at high bitrates gives the most megabytes for the time spent encoding.
  const longRecordings = {
    wav: `${stereoNoise(70)} -c:a pcm_s16le`,
    flac: `${stereoNoise(140)} -sample_fmt s16 -compression_level 0`,
    'cbr.mp3': `${stereoNoise(100)} -b:a 320k -compression_level 9`,
    // Seeking costs a number of pages. These have libogg's usual 4 kB; a second each would take a far longer file.
    ogg: `${stereoNoise(240)} -c:a libvorbis -q:a 10 -page_duration 80000`,
  };
  for (const [ending, options] of Object.entries(longRecordings)) {
    it(`${ending}: opening and cropping a long file fetches under 2% of it`, async () => {
      const name = `long.${ending}`;
      ffmpeg(options.split(' '), path(name));
      await nginx.traffic();
      const audio = await AudioIOTensor.open(`${nginx.origin}/${name}`);
      const start = Math.floor(audio.shape[0] * 0.55);
      const stop = start + audio.rate / 4;
      const crop = take(await audio.readAsync(start, stop)).data;
      audio.dispose();
      const { statuses, bytes } = await nginx.traffic();
      expect(new Set(statuses)).to.eql(new Set([206]));
      expect(bytes).to.be.below(0.02 * statSync(path(name)).size);
      expectClose(crop, take(decode(readFileSync(path(name)), { start, stop })).data);
    });
  }

  it('follows a redirect, and notices a new file of the same size', async () => {
    const audio = await AudioIOTensor.open(`${nginx.origin}/moved`, { cacheBytes: 0 });
    expect(take(await audio.readAsync(-10)).shape).to.eql([10, 1]);
    utimesSync(path('short.flac'), 1e9, 1e9);
    await expectRejection(audio.readAsync(30 * RATE, 31 * RATE), 'IO', /changed on the server/);
    audio.dispose();
  });

  it('reads thousands of open tensors in any order, and concurrently, in little memory', async () => {
    const endings = Object.keys(encodings);
    const paths = endings.map((ending) => path(`few.${ending}`));
    endings.forEach((ending, i) =>
      ffmpeg(['-i', path(`short.${ending}`), '-t', '1', ...encodings[ending].split(' ')], paths[i]),
    );
    const wholes = paths.map((file) => take(decode(readFileSync(file))).data);
    const held = () => (
      globalThis.gc(),
      globalThis.gc(),
      process.memoryUsage().heapUsed + process.memoryUsage().external
    );
    const before = held();
    const tensors = Array.from({ length: 2000 }, (_, i) => new AudioIOTensor(paths[i % paths.length]));
    const crop = async (turn, i) => {
      // 7 and 2000 share no factor, so this visits every tensor. The second turn continues the first.
      const which = (i * 7) % tensors.length;
      const start = 3 * which + 300 * turn;
      const tensor = await tensors[which][i % 3 === turn ? 'read' : 'readAsync'](start, start + 300);
      expectClose(take(tensor).data, wholes[which % paths.length].subarray(start, start + 300));
    };
    for (const turn of [0, 1]) await Promise.all(tensors.map((_, i) => crop(turn, i)));
    // A codec heap each would be 32 GB.
    expect(held() - before).to.be.below(200e6);
    for (const tensor of tensors) tensor.dispose();
  });
});
