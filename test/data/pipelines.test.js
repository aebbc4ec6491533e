// What tf.data's methods do to our datasets. The hooks fail any of these that leaves a tensor behind.
import { setTimeout as sleep } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, indicesOf, range, wav, wavs } from './clips.js';

const dataset = (sources, options) => audio.dataset(sources, { workers: 0, ...options });
const doubled = ({ audio, index }) => ({ xs: audio.mul(2), index, name: `clip ${index}`, pair: [index, 1] });

describe('a mapped dataset', () => {
  const pipelines = {
    prefetch: (clips) => clips.map(doubled).prefetch(4),
    batch: (clips) => clips.map(doubled).batch(2).prefetch(4),
    shuffle: (clips) => clips.map(doubled).shuffle(4, 'seed').prefetch(4),
    skip: (clips) => clips.map(doubled).skip(1).prefetch(4),
    filter: (clips) =>
      clips
        .filter(({ index }) => index !== 1)
        .map(doubled)
        .prefetch(4),
    mapAsync: (clips) => clips.mapAsync(async (clip) => doubled(clip)).prefetch(4),
  };
  for (const [name, pipeline] of Object.entries(pipelines)) {
    it(`with ${name} gives what tf.data would, rejects on a bad file, and can be left early`, async () => {
      const clips = dataset(wavs(9, 3));
      const theirs = tf.data.generator(() => clips[Symbol.asyncIterator]());
      expect(await collect(pipeline(clips))).to.eql(await collect(pipeline(theirs)));
      const visits = pipeline(dataset(wavs(9).with(6, 'missing.wav')));
      await expectRejection(
        visits.forEachAsync(() => sleep(1)),
        'IO',
        /missing\.wav/,
      );
      expect(await collect(pipeline(clips).take(1))).to.have.length(1);
      tf.dispose((await (await pipeline(clips).iterator()).next()).value);
      await sleep(5);
    });
  }

  it('calls its function in order and for every element, even before a shuffle or a skip', async () => {
    for (const then of [(mapped) => mapped.shuffle(9), (mapped) => mapped.batch(1).skip(3)]) {
      const seen = [];
      await collect(then(dataset(wavs(9)).map(({ index }) => ({ count: seen.push(index) }))));
      expect(seen).to.eql(range(9));
    }
  });

  it('keeps tensors of every type through a shuffle', async () => {
    const make = () => ({
      z: tf.complex([1], [2]),
      text: tf.scalar('é'),
      flags: tf.tensor([true]),
      n: tf.range(0, 2, 1, 'int32'),
    });
    const mapped = dataset(wavs(1)).map(make);
    expect(await collect(mapped.shuffle(2))).to.eql(await collect(mapped));
  });

  it('rejects with what its function throws', async () => {
    const failing = dataset(wavs(5)).map(() => JSON.parse('{'));
    for (const each of [failing.prefetch(3), failing.shuffle(2).prefetch(3)]) {
      expect(await each.toArray().catch((error) => error)).to.be.instanceOf(SyntaxError);
    }
  });
});

describe('repeating an epoch that gave nothing', () => {
  const serve = useServers();

  it('is an error that names the last failure', async () => {
    const server = await serve((request, response) => response.writeHead(401).end());
    const clips = dataset([`${server.origin}/a`, `${server.origin}/b`], { onError: 'skip', onWarning() {} });
    for (const repeated of [clips.repeat(), clips.repeat(3), clips.map(doubled).batch(2).prefetch(2).repeat()]) {
      await expectRejection(
        repeated.forEachAsync(() => {}),
        'IO',
        /gave nothing.*\/b: .*401/,
      );
    }
    expect(server.requests).to.have.length(6);
  });

  it('is an error without a failure too, if it would never end', async () => {
    await expectRejection(collect(dataset([]).repeat()), 'INVALID_ARGUMENT', /gave nothing/);
    expect(await collect(dataset([]).repeat(2))).to.eql([]);
  });
});

describe('bucket', () => {
  const lengths = range(43).map((id) => 1 + ((id * 17) % 43));
  const sources = lengths.map((length, id) => wav(id, length));

  it('sorts a few batches at a time by length, and loses no clip', async () => {
    const batches = dataset(sources, { batchSize: 4, bucket: true, shuffle: true, seed: 1 });
    const found = (await collect(batches)).map((batch) => [...batch.lengths.data]);
    const sorted = range(11).map((batch) =>
      range(43)
        .map((i) => i + 1)
        .slice(batch * 4, batch * 4 + 4),
    );
    expect(found).to.have.length(batches.size).and.deep.members(sorted).and.not.eql(sorted);
    const [first, second] = await collect(dataset(sources, { batchSize: 4, bucket: 2 }));
    expect([...first.lengths.data, ...second.lengths.data]).to.eql(lengths.slice(0, 8).sort((a, b) => a - b));
  });
});

describe('resuming in the middle of an epoch', () => {
  const serve = useServers();
  const seeded = { shuffle: true, seed: 3, augment: { gain: [-6, 6] } };

  for (const [options, unread] of [
    [{}, 5],
    [{ batchSize: 3 }, 15],
    [{ batchSize: 3, bucket: 2 }, 12],
  ]) {
    it(`with ${JSON.stringify(options)} gives the rest, and fetches nothing before it`, async () => {
      const server = await serve((request, response) =>
        sendBytes(request, response, wav(1, Number(request.url.slice(1)))),
      );
      const urls = range(23).map((id) => `${server.origin}/${id + 1}`);
      const make = (more) => dataset(urls, { ...seeded, ...options, ...more });
      const whole = make();
      const [first, second, third] = [await collect(whole), await collect(whole), await collect(whole)];
      const resumed = make({ initialEpoch: 1, initialStep: 5 });
      const rests = [
        resumed,
        make({ initialEpoch: 1 }).skip(5),
        make()
          .repeat(2)
          .skip(first.length + 5),
      ];
      for (const rest of rests) {
        const before = server.requests.length;
        expect(await collect(rest)).to.eql(second.slice(5));
        expect(server.requests.length - before).to.equal(23 - unread);
      }
      expect(await collect(resumed)).to.eql(third);
      expect(rests[1].size).to.equal(first.length - 5);
    });
  }

  it('may be at its very end, but not beyond', async () => {
    expect(await indicesOf(dataset(wavs(2), { initialStep: 2 }).repeat().take(3))).to.eql([0, 1, 0]);
    expectError(() => dataset(wavs(2), { initialStep: 3 }), 'INVALID_ARGUMENT', /initialStep.*0 to 2/);
  });

  it('by skip counts elements, not sources, where some may be left out', async () => {
    expect(await indicesOf(dataset(wavs(4).with(0, 'missing.wav'), { onError() {} }).skip(2))).to.eql([3]);
  });
});
