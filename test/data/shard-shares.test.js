import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import * as tfio from '../../dist/index.js';
import { fixturePath } from '../support/fixtures.js';
import { collect, range, useFolders } from './clips.js';
import { shardsOf } from './shard-files.js';

const open = (shards, options) => tfio.audio.datasetFromShards(shards, { workers: 0, ...options });
const idsOf = async (dataset) => (await collect(await dataset)).map(({ audio }) => audio.data[0]);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const ranksOf = (count, shards, options, even = true) =>
  Promise.all(range(count).map((index) => open(shards, { ...options, shard: { index, count, even } })));

describe('epochs of shards', () => {
  const folderOf = useFolders();
  const shards = shardsOf([9, 4, 12, 5]);

  it('number the clips by their place, and neither batch nor shuffle without a label', async () => {
    expect((await collect(open(shards))).map(({ index }) => index)).to.deep.equal(range(30));
  });

  it('shuffle the shards and the clips by the seed, whatever the workers', async () => {
    const options = { shuffle: true, seed: 3, shuffleBuffer: 4 };
    const dataset = open(shards, options);
    const [first, second] = [await idsOf(dataset), await idsOf(dataset)];
    expect([sorted(first), sorted(second)]).to.deep.equal([range(30), range(30)]);
    expect(second).to.not.deep.equal(first);
    const unbuffered = open(shards, { ...options, shuffleBuffer: 1 });
    const starts = [];
    for (let epoch = 0; epoch < 8; epoch++) starts.push((await idsOf(unbuffered))[0]);
    expect([0, 9, 13, 25]).to.include.members(starts);
    expect(new Set(starts).size).to.be.above(1);
    const augmented = { ...options, augment: { gain: [-6, 6] }, randomCrop: true, desiredSamples: 50 };
    expect(await collect(open(shards, { ...augmented, workers: 2 }))).to.deep.equal(
      await collect(open(shards, augmented)),
    );
  });

  it('resume in the middle, with labels and buckets', async () => {
    const options = { label: 'cls', seed: 1, batchSize: 4, bucket: 2, shard: { index: 1, count: 2, even: true } };
    const dataset = await open(shards, options);
    const [, second] = [await collect(dataset), await collect(dataset)];
    expect([dataset.size, second.length]).to.deep.equal([4, 4]);
    for (const { xs, ys } of second) ys.data.forEach((label, i) => expect(xs.data[100 * i] % 3).to.equal(label));
    const resumed = await open(shards, { ...options, initialEpoch: 1, initialStep: 3 });
    expect(await collect(resumed)).to.deep.equal(second.slice(3));
  });

  it('give ranks every clip, once, or in even shares', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.nat(6), { minLength: 1, maxLength: 5 }),
        fc.integer({ min: 1, max: 7 }),
        fc.boolean(),
        fc.boolean(),
        async (counts, count, even, shuffle) => {
          const ranks = await ranksOf(count, shardsOf(counts, 4), { shuffle }, even);
          for (let epoch = 0; epoch < 2; epoch++) {
            const shares = await Promise.all(ranks.map(idsOf));
            expect(sorted(even ? [...new Set(shares.flat())] : shares.flat())).to.deep.equal(range(sum(counts)));
            if (!even) continue;
            const sizes = [...shares.map(({ length }) => length), ...ranks.map(({ size }) => size)];
            expect(new Set(sizes)).to.deep.equal(new Set([Math.ceil(sum(counts) / count)]));
          }
        },
      ),
      { seed: 1, numRuns: 60 },
    ));

  it('give a rank another share in each epoch, even of one shard', async () => {
    const [rank] = await ranksOf(3, shardsOf([30]), { shuffle: true });
    expect(sorted(await idsOf(rank))).to.not.deep.equal(sorted(await idsOf(rank)));
  });

  it('share out every format', async () => {
    for (const name of ['gnu.tar.gz', 'zstd.parquet', 'plain.tfrecord']) {
      const ranks = await ranksOf(3, fixturePath(`shards/${name}`));
      const shares = (await Promise.all(ranks.map(idsOf))).map((ids) => ids.map((id) => (id * 32768) / 1000));
      expect(shares.map(String)).to.deep.equal(['0,1,2', '2,3,4', '4,5,6']);
    }
  });

  it('stay even with a choice of classes and a validation split', async () => {
    const options = { label: 'cls', classNames: ['0', '2'], batchSize: 1, validationSplit: 0.3 };
    const clipsOf = async (dataset) => (await collect(await dataset)).map(({ xs }) => xs.data[0]);
    const shares = await Promise.all((await ranksOf(4, shards, { ...options, subset: 'training' })).map(clipsOf));
    const validation = await clipsOf(open(shards, { ...options, subset: 'validation' }));
    expect(new Set(shares.map(({ length }) => length)).size).to.equal(1);
    expect(validation).to.not.be.empty;
    expect(sorted([...new Set(shares.flat()), ...validation])).to.deep.equal(range(30).filter((id) => id % 3 !== 1));
  });

  it('stay even when a shard is cut off, before or after it was counted', async () => {
    const folder = folderOf({ 'a.tar': shards[0].subarray(0, 5 * 2048 + 600), 'b.tar': shards[1], 'c.tar': shards[2] });
    const reasons = new Set();
    const ranks = await ranksOf(2, folder, { onError: ({ problem }) => reasons.add(problem) });
    writeFileSync(join(folder, 'c.tar'), shards[2].subarray(0, 8 * 2048));
    const shares = await Promise.all(ranks.map(idsOf));
    expect(shares.map(({ length }) => length)).to.deep.equal([11, 11]);
    expect(sorted([...new Set(shares.flat())])).to.deep.equal([...range(5), ...range(20).slice(9)]);
    expect([...reasons].sort().join()).to.match(/stops after 20.cls.*stops inside 5.wav/);
  });

  it('do not start if one rank cannot count a shard, as the ranks would disagree', async () => {
    const failure = await ranksOf(2, [shards[0], join(folderOf({}), 'a.tar')], { onError: 'skip' }).catch((e) => e);
    expect(failure.message).to.match(/a.tar: there is no such file/);
  });
});
