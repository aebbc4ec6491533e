import { expect } from 'chai';
import { rankFromEnvironment } from '#internal/catalog/rank.js';
import { audio } from '../../dist/index.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { collect, indicesOf, range, wavs } from './clips.js';

const ranksOf = (sources, count, options) =>
  range(count).map((index) =>
    audio.dataset(sources, { workers: 0, seed: index, shard: { index, count, even: true }, ...options }),
  );

describe('even shares', () => {
  for (const [kind, listOf] of Object.entries({ array: (all) => all, iterable: (all) => () => all.values() })) {
    it(`of an ${kind} are equal and leave nothing out, whatever the seeds`, async () => {
      for (const [clips, count] of [
        [65, 2],
        [12, 4],
        [10, 4],
        [2, 5],
        [0, 2],
      ]) {
        for (const shuffle of [false, true]) {
          const ranks = ranksOf(listOf(wavs(clips, 1)), count, { shuffle });
          const shares = await Promise.all(ranks.map(indicesOf));
          const size = Math.ceil(clips / count);
          expect(shares.map(({ length }) => length)).to.eql(Array(count).fill(size));
          expect([...new Set(shares.flat())]).to.have.members(range(clips));
          expect(ranks[0].size).to.equal(kind === 'array' ? size : null);
        }
      }
    });

    it(`of an ${kind} change with each epoch if they are shuffled`, async () => {
      const [rank] = ranksOf(listOf(wavs(40, 1)), 2, { shuffle: true });
      expect(await indicesOf(rank)).to.not.have.members(await indicesOf(rank));
    });
  }

  it('stay equal when sources are skipped', async () => {
    const sources = wavs(8).with(0, 'missing.wav').with(2, 'missing.wav');
    const ranks = ranksOf(sources, 2, { onError() {}, batchSize: 2 });
    const shares = await Promise.all(ranks.map(collect));
    expect(shares.map((share) => share.flatMap(({ index }) => [...index.data]))).to.eql([
      [4, 6, 4, 6],
      [1, 3, 5, 7],
    ]);
    expect(ranks.map(({ size, skipped }) => [size, skipped]).flat()).to.eql([2, 2, 2, 0]);
    await expectRejection(ranksOf(['missing.wav'], 2, { onError() {} })[0].toArray(), 'IO', /share.*missing\.wav/);
  });
});

describe('the rank', () => {
  const slurm = { SLURM_PROCID: '1', SLURM_NTASKS: '4' };

  it('comes from the innermost job runner', () => {
    const cases = [
      [{}, 0, 1],
      [slurm, 1, 4],
      [{ ...slurm, ENVIRONMENT: 'BATCH', SLURM_STEP_ID: '0', SLURM_STEP_NUM_TASKS: '2' }, 1, 2],
      [{ ...slurm, SLURM_PROCID: '0', ENVIRONMENT: 'BATCH' }, 0, 1],
      [{ ...slurm, OMPI_COMM_WORLD_RANK: '5', OMPI_COMM_WORLD_SIZE: '8' }, 5, 8],
      [{ ...slurm, RANK: '0', WORLD_SIZE: '16' }, 0, 16],
    ];
    for (const [environment, index, count] of cases) expect(rankFromEnvironment(environment)).to.eql({ index, count });
  });

  it('is refused where the environment contradicts itself', () => {
    expectError(() => rankFromEnvironment({ RANK: '2', WORLD_SIZE: '2' }), 'INVALID_ARGUMENT', /RANK.*0 to 1/);
    expectError(() => rankFromEnvironment({ RANK: '0', WORLD_SIZE: 'two' }), 'INVALID_ARGUMENT', /WORLD_SIZE/);
    expectError(() => rankFromEnvironment({ WORLD_SIZE: '2' }), 'INVALID_ARGUMENT', /only one/);
  });

  it("gives an even share with shard: 'auto'", async () => {
    const { env } = process;
    process.env = { RANK: '1', WORLD_SIZE: '2' };
    try {
      expect(await indicesOf(audio.dataset(wavs(5), { workers: 0, shard: 'auto' }))).to.eql([1, 3, 0]);
    } finally {
      process.env = env;
    }
  });
});
