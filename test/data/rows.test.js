import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectRejection, take } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { floats, needs, run } from '../support/tools.js';
import { collect, processWarnings, ramp, range, useFolders, wav } from './clips.js';

const { dataset } = audio;

describe('a row with start and end, as in a manifest', () => {
  it('gets a warning, as only a manifest reads them as seconds', async () => {
    const warnings = await processWarnings(() =>
      collect(dataset([{ source: wav(0), start: 1, end: 2 }], { workers: 0 })),
    );
    expect(warnings.join()).to.match(/end selects nothing, and its start counts samples/);
  });
});

for (const workers of [0, 2]) {
  describe(`rows with ${workers} workers`, () => {
    const folderOf = useFolders();
    const serve = useServers();

    it('each have their own range, and come back with their clip', async () => {
      const long = wav(1, 300_000);
      const rows = [
        { source: long, offset: 0.5, duration: 0.01, word: 'one' },
        { source: long, start: 299_990, offset: null },
        { source: new Blob([wav(2)]), stop: 3 },
        { source: wav(3), speaker: { id: 4 } },
      ];
      const clips = await collect(dataset(rows, { workers, start: 1, stop: 3 }));
      const expected = [ramp(1, 4000, 4080), ramp(1, 299_990, 300_000), ramp(2, 0, 3), ramp(3, 1, 3)];
      expect(clips.map(({ audio }) => audio.data)).to.eql(expected);
      clips.forEach(({ row }, index) => expect(row).to.equal(rows[index]));
      const options = { workers, desiredSamples: 2 };
      for (const batches of [dataset(rows, { ...options, batchSize: 3 }), dataset(rows, options).batch(3)]) {
        const places = (await collect(batches)).map((batch) => batch.rows.map((row) => rows.indexOf(row)));
        expect(places).to.eql([[0, 1, 2], [3]]);
      }
    });

    it('give what decode gives for that range, whatever was read before', async () => {
      for (const name of ['ogg/opus-voice.opus', 'mpeg/vbr.mp3', 'flac/16-bit.flac']) {
        const ranges = [0, 1, 2, 0, 3].map((step) => ({ start: step * 700, stop: step * 700 + 700 }));
        const options = { rate: 16000, mono: true };
        const rows = ranges.map((part) => ({ source: fixturePath(name), ...part }));
        expect((await collect(dataset(rows, { workers, ...options }))).map(({ audio }) => audio.data)).to.eql(
          ranges.map((part) => decoded(fixture(name), { ...options, ...part }).data),
        );
      }
    });

    it('open a recording once in each worker', async () => {
      const files = range(3).map((id) => wav(id, 100_000));
      const server = await serve((request, response) => sendBytes(request, response, files[request.url.slice(1)]));
      const rows = range(90).map((i) => ({ source: `${server.origin}/${i % 3}`, start: i * 1000, stop: i * 1000 + 9 }));
      for (const { audio, index } of await collect(dataset(rows, { workers, shuffle: true }))) {
        expect(audio.data).to.eql(ramp(index % 3, index * 1000, index * 1000 + 9));
      }
      const openings = server.requests.filter(({ headers }) => headers.range.startsWith('bytes=0-'));
      expect(openings.length).to.be.within(3, 3 * Math.max(1, workers));
    });

    it("go to ffmpeg with fallback: 'ffmpeg', as decodeAsync does", async function () {
      needs(this, 'ffmpeg');
      const source = join(folderOf({}), 'ac3.mka');
      run('ffmpeg', ['-f', 'lavfi', '-i', 'aevalsrc=0.5*sin(2000*t*t):d=1', '-c:a', 'ac3', source]);
      const expected = floats(run('ffmpeg', ['-i', source, '-f', 'f32le', '-']));
      const options = { workers, fallback: 'ffmpeg' };
      const clips = await collect(dataset([{ source, stop: 500 }, { source, start: 30_000 }, source], options));
      const parts = [expected.subarray(0, 500), expected.subarray(30_000), expected];
      parts.forEach((part, index) => expectClose(clips[index].audio.data, part));
      expectClose(take(await audio.decodeAsync(source, options)).data, expected);
    });

    it('leave no file open after the epoch', async function () {
      if (!existsSync('/proc/self/fd')) this.skip();
      const source = join(folderOf({ 'long.wav': wav(0, 300_000) }), 'long.wav');
      const links = () => readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`);
      const isOpen = () => links().some((link) => existsSync(link) && readlinkSync(link) === source);
      let wasOpen = false;
      const rows = range(4).map((start) => ({ source, start, stop: 9 }));
      await collect(dataset(rows, { workers, onProgress: () => (wasOpen ||= isOpen()) }));
      for (let tries = 0; tries < 200 && isOpen(); tries++) await sleep(10);
      expect([wasOpen, isOpen()]).to.eql([true, false]);
    });

    it('with a bad range are bad sources, and one past the end is reported', async () => {
      const source = wav(0);
      const rows = [
        { source, stop: 1 },
        { source, offset: -1 },
        { source, offset: 1500 },
      ];
      await expectRejection(dataset(rows, { workers }).toArray(), 'INVALID_ARGUMENT', /^sources\[1\]: offset/);
      const [failed, warnings] = [[], []];
      const onError = (_, { row }) => failed.push(row);
      await collect(dataset(rows, { workers, onError, onWarning: ({ message }) => warnings.push(message) }));
      expect(failed).to.eql([rows[1]]);
      expect(warnings.join('\n')).to.match(/^sources\[2\]: .*no audio from 1500 s on.*$/);
    });
  });
}
