import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, expectRejection, take } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, indicesOf, processWarnings, ramp, range, useFolders, wav, wavs } from './clips.js';

const { dataset } = audio;

for (const workers of [0, 2]) {
  describe(`dataset with ${workers} workers`, () => {
    const folderOf = useFolders();
    const serve = useServers();

    it('reads every kind of source, in order, in each epoch', async () => {
      const folder = folderOf({ 'é.wav': wav(0), 'b.wav': wav(1) });
      const server = await serve((request, response) => sendBytes(request, response, wav(2)));
      const padded = Buffer.concat([Buffer.alloc(3), wav(3), Buffer.alloc(5)]);
      const buffer = new Uint8Array(wav(4)).buffer;
      const own = { bytes: wav(6), size: wav(6).length, close: () => delete own.bytes };
      own.read = async (offset, length) => own.bytes.subarray(offset, offset + length);
      const paths = [join(folder, 'é.wav'), pathToFileURL(join(folder, 'b.wav')), `${server.origin}/c`];
      const sources = [...paths, padded.subarray(3, -5), buffer, new Blob([wav(5)]), own];
      const clips = dataset(sources, { workers, headers: new Headers({ 'x-key': 'k' }) });
      expect(clips).to.be.instanceOf(tf.data.Dataset).and.include({ size: 7 });
      const expected = range(7).map((index) => ({
        audio: { shape: [100, 1], data: ramp(index, 0, 100) },
        rate: 8000,
        index,
      }));
      expect(await collect(clips)).to.eql(expected);
      expect(await collect(clips)).to.eql(expected);
      expect(Buffer.from(buffer)).to.eql(wav(4));
      expect(server.requests.map(({ headers }) => headers['x-key'])).to.eql(['k', 'k']);
    });

    it('gives what decode gives, for each codec', async () => {
      const names = [
        'flac/16-bit.flac',
        'mpeg/vbr.mp3',
        'ogg/vorbis-stereo.ogg',
        'ogg/opus-voice.opus',
        'wav/stereo.wav',
      ];
      for (const options of [{}, { rate: 16000, mono: true, start: 100, desiredSamples: 9000 }]) {
        const clips = await collect(dataset(names.map(fixturePath), { workers, ...options }));
        expect(clips.map(({ audio }) => ({ ...audio, warnings: [] }))).to.eql(
          names.map((name) => decoded(fixture(name), options)),
        );
      }
    });

    it('computes log-mel features and MFCCs, with time first and channels last', async () => {
      const name = 'wav/stereo.wav';
      const cases = [
        ['logMel', audio.logMelSpectrogram, { mels: 20 }],
        ['logMel', audio.logMelSpectrogram, { preset: 'kaldi', normalize: 'bands' }],
        ['logMel', audio.logMelSpectrogram, { preset: 'yamnet' }],
        ['logMel', audio.logMelSpectrogram, { preset: 'vggish' }],
        ['mfcc', audio.mfcc, { preset: 'kaldi' }],
      ];
      const shaping = { rate: 16000, desiredSamples: 3000 };
      for (const [option, op, settings] of cases) {
        const [{ audio: features }] = await collect(
          dataset([fixturePath(name)], { workers, ...shaping, [option]: settings }),
        );
        const expected = take(
          tf.tidy(() => op(audio.decode(fixture(name), shaping), 16000, settings).transpose([1, 2, 0])),
        );
        expect(features.shape).to.eql(expected.shape);
        expectClose(features.data, expected.data);
      }
    });

    it('fetches only the crop', async () => {
      const long = wav(0, 1_000_000);
      const server = await serve((request, response) => sendBytes(request, response, long));
      const [{ audio }] = await collect(
        dataset([server.origin], { workers, randomCrop: true, desiredSamples: 500, seed: 1 }),
      );
      const start = audio.data[0] * 2 ** 14;
      expect(start).to.be.above(0);
      expect(audio.data).to.eql(ramp(0, start, start + 500));
      expect(server.bytesSent()).to.be.below(long.length / 10);
    });

    it('names the bad file, after giving the good ones before it', async () => {
      const folder = folderOf({ 'bad.wav': 'This is no audio, only a line of text.' });
      const seen = [];
      const clips = dataset([wav(0), join(folder, 'bad.wav'), wav(2)], { workers });
      await expectRejection(
        clips.forEachAsync(({ index }) => void seen.push(index)),
        'UNKNOWN_FORMAT',
        /bad\.wav: /,
      );
      expect(seen).to.eql([0]);
      await expectRejection(clips.prefetch(3).toArray(), 'UNKNOWN_FORMAT');
      await expectRejection(clips.skip(1).prefetch(3).toArray(), 'UNKNOWN_FORMAT');
      await expectRejection(clips.batch(8, false).toArray(), 'UNKNOWN_FORMAT');
      const missing = await expectRejection(dataset(['missing.wav'], { workers }).toArray(), 'IO', /^missing\.wav: /);
      expect(missing.cause.code).to.equal('ENOENT');
      await expectRejection(dataset([wav(0), null], { workers }).toArray(), 'INVALID_ARGUMENT', /^sources\[1\]: /);
    });

    it('counts and reports what it skips', async () => {
      const sources = [wav(0), 'missing.wav', wav(2), Buffer.from('This is no audio either.')];
      const [warnings, progress, failures] = [[], [], []];
      const onWarning = ({ message }) => warnings.push(message);
      const clips = dataset(sources, {
        workers,
        onError: 'skip',
        onWarning,
        onProgress: (step) => progress.push(step),
      });
      expect(await indicesOf(clips)).to.eql([0, 2]);
      expect([clips.skipped, clips.size]).to.eql([2, null]);
      expect(warnings.join('\n')).to.match(/^missing\.wav: skipped: .*\nsources\[3\]: skipped: .*$/);
      expect(progress).to.eql([0, 1, 1, 2].map((skipped, i) => ({ epoch: 0, done: i + 1, skipped, total: 4 })));
      const onError = ({ code }, { index, source }) => failures.push([code, index, source]);
      expect(await indicesOf(dataset(sources, { workers, onError }))).to.eql([0, 2]);
      expect(failures).to.eql([
        ['IO', 1, sources[1]],
        ['UNKNOWN_FORMAT', 3, sources[3]],
      ]);
    });

    it('honours onWarning, strict and limits', async () => {
      const path = join(folderOf({ 'cut.wav': wav(0).subarray(0, -40) }), 'cut.wav');
      const warnings = [];
      const [{ audio }] = await collect(dataset([path], { workers, onWarning: (warning) => warnings.push(warning) }));
      expect(audio.data).to.eql(ramp(0, 0, 90));
      expect(warnings.map(({ name, code, source }) => [name, code, source])).to.eql([['AudioError', 'CORRUPT', path]]);
      await expectRejection(dataset([path], { workers, strict: true }).toArray(), 'CORRUPT', /cut\.wav/);
      await expectRejection(dataset([wav(0)], { workers, limits: { values: 99 } }).toArray(), 'LIMIT');
    });
  });
}

describe('the order of a dataset', () => {
  const sources = wavs(40, 400);
  const seeded = { shuffle: true, seed: 7, randomCrop: true, desiredSamples: 50 };

  for (const [kind, list] of Object.entries({ array: sources, iterable: () => sources.values() })) {
    it(`of an ${kind} depends on the seed and the epoch, not on the workers`, async () => {
      const epochs = async (options) => {
        const clips = dataset(list, { ...seeded, shuffleBuffer: 16, ...options });
        await clips.iterator();
        return [await collect(clips), await collect(clips)];
      };
      const [first, second] = await epochs({ workers: 0 });
      expect(await epochs({ workers: 1, prefetch: 1 })).to.eql([first, second]);
      expect(await epochs({ workers: 2 })).to.eql([first, second]);
      expect((await epochs({ workers: 0, initialEpoch: 1 }))[0]).to.eql(second);
      const [otherSeed] = await epochs({ workers: 0, seed: 8 });
      const orders = [first, second, otherSeed].map((epoch) => epoch.map(({ index }) => index));
      for (const order of orders) expect(order).to.have.members(range(40));
      expect(new Set([...orders, range(40)].map(String)).size).to.equal(4);
      const starts = [...first, ...second].map(({ audio, index }) => {
        const start = (audio.data[0] - index) * 2 ** 14;
        expect(audio.data).to.eql(ramp(index, start, start + 50));
        return start;
      });
      expect(new Set(starts).size).to.be.above(60);
    });

    it(`of an ${kind} is sharded without overlap, whatever the seeds`, async () => {
      const shards = range(3).map((index) =>
        dataset(list, { workers: 0, shuffle: true, seed: index, shard: { index, count: 3 } }),
      );
      const parts = await Promise.all(shards.map(indicesOf));
      expect(parts.flat()).to.have.members(range(40));
      expect(parts.map(({ length }) => length)).to.eql([14, 13, 13]);
      expect(shards.map(({ size }) => size)).to.eql(kind === 'array' ? [14, 13, 13] : [null, null, null]);
    });
  }

  it('can crop at either end, and pads a short source', async () => {
    const crops = await collect(
      dataset([...Array(60).fill(wav(0, 52)), wav(1, 30)], { ...seeded, shuffle: false, workers: 0 }),
    );
    expect([...crops.pop().audio.data]).to.eql([...ramp(1, 0, 30), ...Array(20).fill(0)]);
    expect([...new Set(crops.map(({ audio }) => audio.data[0] * 2 ** 14))]).to.have.members([0, 1, 2]);
  });

  it('refuses a second epoch of a generator', async () => {
    const clips = dataset(wavs(2).values(), { workers: 0 });
    expect(await indicesOf(clips)).to.eql([0, 1]);
    await expectRejection(clips.toArray(), 'INVALID_ARGUMENT', /Pass a function/);
  });
});

describe('batches', () => {
  it('are padded, and come with their lengths', async () => {
    const batches = dataset([wav(0, 2), wav(1, 3), wav(2, 1)], { workers: 0, batchSize: 2 });
    const [first, last] = await collect(batches);
    expect(batches.size).to.equal(2);
    expect(first).to.eql({
      audio: { shape: [2, 3, 1], data: Float32Array.of(...ramp(0, 0, 2), 0, ...ramp(1, 0, 3)) },
      lengths: { shape: [2], data: Int32Array.of(2, 3) },
      rate: 8000,
      index: { shape: [2], data: Int32Array.of(0, 1) },
    });
    expect(last.audio.shape).to.eql([1, 1, 1]);
  });

  it("from batch() are what tf.data's own would be", async () => {
    const clips = dataset(wavs(5), { workers: 0 });
    const theirs = await collect(tf.data.Dataset.prototype.batch.call(clips, 2));
    expect([clips.batch(2).size, await collect(clips.batch(2))]).to.eql([3, theirs]);
    expect([clips.batch(2, false).size, await collect(clips.batch(2, false))]).to.eql([2, theirs.slice(0, 2)]);
  });

  it('never mix rates or channel counts', async () => {
    for (const [odd, pattern] of [
      [{ rate: 16000 }, /sources\[1\].*16000 Hz.*sources\[0\]/],
      [{ channels: 2 }, /mono: true/],
    ]) {
      const sources = [wav(0), wav(1, 100, odd)];
      await expectRejection(dataset(sources, { workers: 0, batchSize: 2 }).toArray(), 'INVALID_ARGUMENT', pattern);
      await expectRejection(
        dataset(sources, { workers: 0 }).shuffle(1).batch(2).toArray(),
        'INVALID_ARGUMENT',
        pattern,
      );
    }
    await expectRejection(
      dataset([wav(0, 1), wav(1, 2)], { workers: 0 })
        .batch(2)
        .toArray(),
      'INVALID_ARGUMENT',
      /length/,
    );
  });

  it('that are made after a map get a warning about mixed rates', async () => {
    const clips = dataset([wav(0), wav(1, 100, { rate: 16000 }), wav(2, 100, { rate: 32000 })], {
      workers: 0,
      desiredSamples: 9,
    });
    const messages = await processWarnings(() => collect(clips.map(({ audio }) => audio).batch(3)));
    expect(messages.join('\n')).to.match(/^sources\[1\].*16000 Hz.*$/);
  });
});

it('dataset checks its arguments before any work', () => {
  for (const sources of ['a.wav', wav(0), undefined, {}])
    expectError(() => dataset(sources), 'INVALID_ARGUMENT', /sources/);
  const bad = {
    workers: -1,
    prefetch: 0,
    seed: 0.5,
    shuffle: 1,
    shard: { index: 2, count: 2 },
    onError: 'ignore',
    onProgress: 1,
    randomCrop: true,
    batchSize: 0,
    bucket: true,
    initialStep: -1,
    augment: 3,
    rate: 0,
    signal: {},
  };
  for (const [name, value] of Object.entries(bad))
    expectError(() => dataset([], { [name]: value }), 'INVALID_ARGUMENT', new RegExp(name));
  expectError(() => dataset([], { logMel: { n_mels: 3 } }), 'INVALID_ARGUMENT', /n_mels/);
  expectError(() => dataset([], null), 'INVALID_ARGUMENT');
});

it('each dataset call warns once of an unknown option, and names the nearest', async () => {
  const messages = await processWarnings(async () => {
    for (const again of range(2)) dataset([], { logmell: true, batchSize: 2, seed: again });
    (await audio.decodeAsync(wav(0), { workerz: 0, workers: 0 })).dispose();
    audio.AudioIODataset.from(wav(0), { frameLength: 5, padend: true });
  });
  expect(messages.map((message) => /option (\w+),.* (\w+)$/.exec(message).slice(1).join())).to.eql([
    'logmell,logMel',
    'workerz,workers',
    'padend,padEnd',
  ]);
  expectError(() => dataset([], { numWorkers: 2 }), 'INVALID_ARGUMENT', /ours is called workers/);
});
