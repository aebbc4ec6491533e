import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { runJob } from '#internal/pool/run-job.js';
import { audio } from '../../dist/index.js';
import { expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { indicesOf, range, useFolders, wav, wavs } from './clips.js';
import { job } from './probe-job.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

async function outcomesOf(inputs, workers, which = job) {
  const tasks = inputs.map((input, id) => ({ source: `${id}.wav`, input: { id, ...input } }));
  const outcomes = [];
  for await (const outcome of runJob(which, tasks, { workers })) outcomes.push(outcome);
  return outcomes;
}

/** The standard output of a Node process, which must end by itself well before idle workers are retired. */
async function node(args, env = {}) {
  const options = { cwd: ROOT, timeout: 25_000, env: { ...process.env, ...env } };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

describe('the worker pool', () => {
  const folderOf = useFolders();
  const serve = useServers();

  it('runs on as many other threads as asked, none of which loads TensorFlow.js', async () => {
    const results = async (workers) => (await outcomesOf(Array(200).fill({}), workers)).map(({ result }) => result);
    const onWorkers = await results(2);
    expect(onWorkers.map(({ id }) => id)).to.eql(range(200));
    const threads = new Set(onWorkers.map(({ threadId }) => threadId));
    expect([...threads])
      .to.have.length(2)
      .and.not.include(0);
    expect(onWorkers.filter(({ hasTensorFlow }) => hasTensorFlow)).to.eql([]);
    expect((await results(0))[0]).to.include({ threadId: 0, hasTensorFlow: true });
  });

  it('loses nothing when a worker is killed', async () => {
    const inputs = Array(60)
      .fill({})
      .with(50, { exitsUnless: join(folderOf({}), 'killed') });
    expect((await outcomesOf(inputs, 2)).map(({ result }) => result.id)).to.eql(range(60));
  });

  it('blames only the files that kill every worker', async () => {
    const outcomes = await outcomesOf(Array(60).fill({}).with(40, { exits: true }).with(43, { throws: true }), 2);
    expect(outcomes.flatMap(({ result }) => result?.id ?? [])).to.eql(range(60).filter((id) => id !== 40 && id !== 43));
    expect(outcomes[40].error.message).to.match(/^40\.wav: two worker threads in a row died.*code 7/);
    expect(outcomes[43].error.message).to.match(/^43\.wav: .*JSON/);
  });

  it('says so, and blames no file, when workers cannot load their job', async () => {
    const missing = { ...job, url: new URL('missing.js', import.meta.url).href };
    await expectRejection(outcomesOf([{}], 1, missing), 'UNSUPPORTED', /do not start.*workers: 0/);
  });

  it('is not held up by a source list that waits for its consumer', async () => {
    let release;
    async function* sources() {
      yield* wavs(150);
      await new Promise((resolve) => (release = resolve));
    }
    const onProgress = ({ done }) => done === 150 && release();
    expect(await indicesOf(audio.dataset(sources, { workers: 2, onProgress }))).to.eql(range(150));
  });

  const decodeTwice = `for (const pause of [0, 100]) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    console.log((await tfio.audio.decodeAsync('test/fixtures/wav/u8.wav', { desiredSamples: 5 })).shape[0]);
  }`;

  it('works under --input-type, delivers after a rest, and lets the process end', async () => {
    const script = `import * as tfio from 'tfjs-audio-io'; ${decodeTwice}
      await (await tfio.audio.dataset(Array(1e5).fill('test/fixtures/wav/u8.wav')).iterator()).next();`;
    const output = await node(['--expose-gc', '--input-type=module', '-e', script], {
      NODE_OPTIONS: '--input-type=module',
    });
    expect(output).to.equal('5\n5\n');
  });

  it('works from require() under --test', async () => {
    const script = `const tfio = require(${JSON.stringify(ROOT)});
      require('node:test')('decodes', async () => { await tfio.ready(); ${decodeTwice} });`;
    const path = join(folderOf({ 'a.test.cjs': script }), 'a.test.cjs');
    expect(await node(['--test', '--test-reporter=tap', path])).to.match(/# pass 1\n# fail 0/);
  });

  it('lets several processes share one server, each with its shard', async () => {
    const server = await serve((request, response) => sendBytes(request, response, wav(Number(request.url.slice(1)))));
    const shardOf = (index) => `const tfio = require('tfjs-audio-io');
      const urls = Array.from({ length: 21 }, (_, id) => '${server.origin}/' + id);
      const clips = tfio.audio.dataset(urls, { workers: 1, shuffle: true, shard: { index: ${index}, count: 2 } });
      tfio.ready().then(() => clips.forEachAsync(({ audio }) => console.log('%d', audio.dataSync()[0])));`;
    const outputs = await Promise.all(range(2).map((index) => node(['-e', shardOf(index)])));
    expect(outputs.flatMap((text) => text.trim().split('\n').map(Number))).to.have.members(range(21));
    expect(server.requests).to.have.length(21);
  });
});
