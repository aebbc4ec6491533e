import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { fixture, fixturePath } from '../support/fixtures.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, processWarnings, range, useFolders, wav } from './clips.js';
import { member, sample, shardsOf, tar } from './shard-files.js';

const open = (shards, options) => tfio.audio.datasetFromShards(shards, { workers: 0, ...options });
const read = async (shards, options) => collect(await open(shards, options));
const idsOf = async (shards, options) => (await read(shards, options)).map(({ audio }) => audio.data[0]);
const labelsOf = async (dataset) => (await collect(dataset)).flatMap(({ ys }) => [...ys.data]);
const failureOf = (shards, options) =>
  read(shards, options).then(
    () => expect.fail('nothing was reported'),
    (error) => (error instanceof tfio.AudioError ? `${error.code} ${error.message}` : Promise.reject(error)),
  );

const TARS = ['pax.tar', 'gnu.tar.gz', 'ustar.tar.gz'];
const OTHERS = ['snappy.parquet', 'gzip.parquet', 'zstd.parquet', 'plain.tfrecord', 'gzip.tfrecord.gz'];
const WORDS = ['yes', 'no', 'größe'];
const RAMPS = range(7).map((n) => range(40 + 8 * n).map((i) => (1000 * n + i) / 32768));
const shard = (name) => fixturePath(`shards/${name}`);
const wavesOf = async (shards, options) => (await read(shards, options)).map(({ audio }) => [...audio.data]);

describe('shards from Python', () => {
  const serve = useServers();

  for (const name of [...TARS, ...OTHERS]) {
    it(`${name} gives its clips from a path, a Blob, and servers with and without ranges`, async () => {
      const bytes = fixture(`shards/${name}`);
      const { origin } = await serve((request, response) =>
        sendBytes(request, response, bytes, request.url === '/whole' ? { range: null } : {}),
      );
      for (const source of [shard(name), new Blob([bytes]), `${origin}/ranges`, `${origin}/whole`]) {
        expect(await wavesOf(source)).to.deep.equal(RAMPS);
      }
    });

    it(`${name} gives its labels`, async () => {
      const words = await open(shard(name), { label: 'word', shuffle: false });
      expect(words.classNames).to.deep.equal(['größe', 'no', 'yes']);
      expect([words.size, await labelsOf(words)]).to.deep.equal([1, [2, 1, 0, 2, 1, 0, 2]]);
    });

    it(`${name} is reported wherever it is cut off`, async () => {
      const bytes = fixture(`shards/${name}`);
      const end = name === 'pax.tar' ? bytes.findLastIndex((byte) => byte > 0) + 512 : bytes.length;
      const cuts = range(Math.ceil(end / 512)).flatMap((i) => [512 * i, 512 * i + 301].filter((at) => at < end));
      for (const at of [...cuts, end - 1]) {
        expect(await failureOf(new File([bytes.subarray(0, at)], 'a.tar')), `at ${at}`).to.match(/^CORRUPT.*cut off/);
      }
    });
  }

  it('keeps long and non-ASCII names, and names fields by extension', async () => {
    for (const name of TARS) {
      const rows = (await read(shard(name))).map(({ row }) => row);
      const json = { word: 'größe', speaker: { id: 12 } };
      expect(rows[2]).to.deep.equal({ __key__: 'größe/日本語', cls: 2, txt: 'größe', json });
      expect(rows[3].__key__).to.equal(`folder.v2/${'long'.repeat(20)}/${'name'.repeat(10)}`);
    }
  });

  it('gives the other columns and features as the row', async () => {
    const [[, parquet], [, example]] = [await read(shard('zstd.parquet')), await read(shard('plain.tfrecord'))];
    expect(parquet.row).to.deep.equal({ audio: { path: 'b.flac' }, label: 1, word: 'no', tokens: [1, 2n ** 62n] });
    expect(example.row).to.deep.equal({ label: 1, word: 'no', tokens: [-1, 300, 2n ** 62n], weights: [0.5, -2] });
  });

  it("takes the classes from Hugging Face's metadata, from classNames, or from a path into the JSON", async () => {
    const stated = await open(shard('snappy.parquet'), { label: 'label', shuffle: false });
    expect([stated.classNames, await labelsOf(stated)]).to.deep.equal([WORDS, [0, 1, 2, 0, 1, 2, 0]]);
    expect((await open(shard('snappy.parquet'), { label: 'Label' })).classNames).to.deep.equal(WORDS);
    const chosen = open(shard('snappy.parquet'), { label: 'label', classNames: ['no', 'yes'], shuffle: false });
    expect(await labelsOf(chosen)).to.deep.equal([1, 0, 1, 0, 1]);
    const named = open(shard('pax.tar'), { label: 'cls', classNames: WORDS, shuffle: false });
    expect(await labelsOf(named)).to.deep.equal([0, 1, 2, 0, 1, 2, 0]);
    expect((await open(shard('pax.tar'), { label: 'json.speaker.id' })).classNames).to.deep.equal(['10', '11', '12']);
  });

  it('says what is wrong with a field', async () => {
    expect(await failureOf(shard('paths-only.parquet'))).to.match(/row 0\): its audio has no bytes, only the path/);
    expect(await failureOf(shard('brotli.parquet'))).to.match(/^UNSUPPORTED.*BROTLI/);
    expect(await failureOf(shard('gzip.parquet'), { label: 'lable' })).to.match(/It has audio, label, word, tokens/);
    expect(await failureOf(shard('pax.tar'), { label: 'lable' })).to.match(/It has .*json\.word/);
    expect(await failureOf(shard('pax.tar'), { audio: 'mp3' })).to.match(/no field .mp3. for audio/);
    expect(await failureOf(shard('plain.tfrecord'), { audio: 'weights' })).to.match(/list of values/);
    expect(await failureOf(shard('pax.tar'), { label: 'cls', classNames: ['a', 'b'] })).to.match(/its cls is 2/);
    expect(await failureOf(shard('pax.tar'), { label: 'txt', classNames: ['Yes'] })).to.match(/no clip has the label/);
    expect(await failureOf(shard('snappy.parquet'), { limits: { bufferBytes: 10 } })).to.match(/^LIMIT/);
  });

  it('notices any changed byte of a TFRecord file, and goes on after a damaged record', async () => {
    const bytes = fixture('shards/plain.tfrecord');
    const flipped = (at) => Uint8Array.from(bytes).with(at, bytes[at] ^ 4);
    for (let at = 0; at < bytes.length; at += 23) {
      expect(await failureOf(flipped(at))).to.match(at < 12 ? /^UNKNOWN_FORMAT/ : /^CORRUPT.*checksum is wrong/);
    }
    expect(await wavesOf(flipped(100), { onError() {} })).to.deep.equal(RAMPS.slice(1));
  });
});

describe('tar shards', () => {
  const [folderOf, serve] = [useFolders(), useServers()];

  it('may be joined, in one gzip member or many', async () => {
    const joined = Buffer.concat(shardsOf([2, 3]));
    const members = Buffer.concat([joined.subarray(0, 700), joined.subarray(700)].map((part) => gzipSync(part)));
    for (const bytes of [joined, members]) expect(await idsOf(bytes)).to.deep.equal(range(5));
  });

  it('are reported if a header or the gzip checksum is damaged', async () => {
    const [bytes] = shardsOf([3]);
    expect(await failureOf(Uint8Array.from(bytes).with(2049, 1))).to.match(/header after 0.cls is damaged/);
    const packed = Uint8Array.from(gzipSync(bytes));
    expect(await failureOf(packed.with(-6, packed.at(-6) ^ 1))).to.match(/gzip data is damaged/);
    expect(await failureOf(wav(1, 500))).to.match(/^UNKNOWN_FORMAT.*not a tar/);
  });

  it('may hold folders, hidden files, notes, large sizes and JSON as Python writes it', async () => {
    const size = `\x80${'\0'.repeat(9)}\x01\xbc`;
    const bytes = tar([
      member('./d/', '', { 156: '5' }),
      member('./README.md', 'hello'),
      member('./d/._a.wav', 'x'),
      member('./d/a.WAV', wav(4), { 124: size }),
      member('./d/a.json', '{"snr": NaN, "text": "NaN"}'),
    ]);
    const [{ audio, row }, ...rest] = await read(bytes);
    expect([audio.data[0], row, rest]).to.deep.equal([4, { __key__: './d/a', json: { snr: null, text: 'NaN' } }, []]);
  });

  it('need the audio option for two recordings in a sample, and report samples without one', async () => {
    const pair = tar([member('a.clean.wav', wav(1)), member('a.noisy.wav', wav(2))]);
    for (const source of [pair, folderOf({ 'a.tar': pair })]) {
      expect(await failureOf(source)).to.match(/each of clean.wav, noisy.wav could be its audio/);
      const [{ audio, row }] = await read(source, { audio: 'noisy.wav' });
      expect([audio.data[0], Buffer.from(row['clean.wav'])]).to.deep.equal([2, wav(1)]);
    }
    expect(await idsOf(tar([member('a.bin', wav(3)), member('a.npy', '\0\x01')]))).to.deep.equal([3]);
    expect(await failureOf(tar([member('a.cls', '1'), ...sample(1)]))).to.match(/\(a\): none of its fields \(cls\)/);
    expect(await failureOf(tar([member('a.wav', '', { 156: '1' })]))).to.match(/its wav is a link/);
  });

  it('are read by the workers themselves, who notice if one has been replaced', async () => {
    const [old, other] = shardsOf([9, 9]);
    const path = join(folderOf({ 'a.tar': old }), 'a.tar');
    expect(await idsOf(path, { workers: 2 })).to.deep.equal(range(9));
    const onProgress = () => (writeFileSync(path, other), utimesSync(path, 1, 1));
    expect(await failureOf(path, { shuffle: true, onProgress })).to.match(/^IO.*a\.tar \(\d\): the file was changed/);
  });

  it('are named by patterns, folders and URLs', async () => {
    const [a, b, c] = shardsOf([1, 2, 1]);
    const folder = folderOf({ 'x-08.tar': a, 'x-09.tar': b, 'x-10.tar': c, 'notes.txt': '', 'in/{1,2}.tar': c });
    const { origin, requests } = await serve((request, response) =>
      sendBytes(request, response, readFileSync(join(folder, request.url.split('?')[0]))),
    );
    const patterns = ['', 'x-{08..10}.tar', 'x-{0{8,9},10}.tar', 'x-*.tar'].map((name) => join(folder, name));
    for (const shards of [...patterns, pathToFileURL(patterns[1]), new URL(`${origin}/x-{08..10}.tar?k={1,2}`)]) {
      expect(await idsOf(shards)).to.deep.equal(range(4));
    }
    expect(requests.at(-1).url).to.equal('/x-10.tar?k={1,2}');
    expect(await idsOf([join(folder, 'in/{1,2}.tar'), a])).to.deep.equal([3, 0]);
    expect(await failureOf(join(folder, 'x-{08..11}.tar'))).to.match(/x-11.tar: there is no such file/);
    expect(await failureOf(folderOf({ 's-0-of-2.tar': a }))).to.match(/only 1 of the shards s-\*-of-2/);
    expect(await failureOf('x-{0..99999999999}.tar')).to.match(/^INVALID_ARGUMENT/);
    expect(await failureOf([])).to.match(/at least one/);
  });

  it('are skipped from where they break off, with one warning', async () => {
    const [a, b] = shardsOf([3, 2]);
    const dataset = open([a.subarray(0, 2 * 2048 + 600), b], { onError: 'skip' });
    let ids;
    const warnings = await processWarnings(
      async () => (ids = (await collect(dataset)).map(({ audio }) => audio.data[0])),
    );
    expect([ids, dataset.skipped, warnings.length]).to.deep.equal([[0, 1, 3, 4], 1, 1]);
    expect(warnings[0]).to.match(/shards\[0\]: skipped: it is cut off: it stops inside 2.wav/);
  });

  for (const [kind, pack] of Object.entries({ tar: (bytes) => bytes, 'tar.gz': (bytes) => gzipSync(bytes) })) {
    it(`come as a ${kind} stream from a server without ranges, which may drop the connection`, async () => {
      const bytes = pack(shardsOf([40], 4000)[0]);
      const { origin } = await serve((request, response, index) => {
        if (index !== 1) return sendBytes(request, response, bytes, { range: null });
        response.writeHead(200, { 'content-length': bytes.length });
        response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
      });
      const options = { limits: { bufferBytes: 20000 }, retryDelay: 1 };
      expect(await idsOf(`${origin}/a`, options)).to.deep.equal(range(40));
    });
  }

  it('are not fetched far beyond what is taken, even from a stream without end', async () => {
    const block = Buffer.concat(range(20).flatMap((id) => sample(id, 4000)));
    const closings = [];
    const server = await serve((request, response) => {
      closings.push(new Promise((resolve) => response.on('close', resolve)));
      const write = () => response.write(block, (error) => error || setImmediate(write));
      write();
    });
    expect(await collect(open(`${server.origin}/a`).take(30))).to.have.length(30);
    await Promise.all(closings);
    expect(server.bytesSent()).to.be.below(2 ** 26);
  });
});
