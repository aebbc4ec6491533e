import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { cpuQuota } from '#internal/pool/cpu-quota.node.js';
import { runJob } from '#internal/pool/run-job.js';
import { audio } from '../../dist/index.js';
import { expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, indicesOf, ramp, range, useFolders, wav, wavs } from './clips.js';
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
    const missing = { ...job, workerFile: join(ROOT, 'missing.js') };
    await expectRejection(outcomesOf([{}], 1, missing), 'UNSUPPORTED', /do not start.*workers: 0/);
  });

  it("reads a container's CPU quota", () => {
    const quotaOf = (groups, files) => {
      const entries = Object.entries(files).map(([path, text]) => [`sys/fs/cgroup/${path}`, text]);
      return cpuQuota(folderOf({ 'proc/self/cgroup': groups, ...Object.fromEntries(entries) }));
    };
    expect(quotaOf('0::/\n', { 'cpu.max': '150000 100000\n' })).to.equal(1.5);
    expect(quotaOf('0::/\n', { 'cpu.max': 'max 100000\n' })).to.equal(Infinity);
    const nested = { 'pod/cpu.max': '200000 100000\n', 'pod/app/cpu.max': 'max 100000\n' };
    expect(quotaOf('0::/pod/app\n', nested)).to.equal(2);
    const version1 = (quota) => ({ 'cpu/cpu.cfs_quota_us': `${quota}\n`, 'cpu/cpu.cfs_period_us': '100000\n' });
    const groups = '5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a\n';
    expect([quotaOf(groups, version1(50000)), quotaOf(groups, version1(-1))]).to.eql([0.5, Infinity]);
    expect(cpuQuota(folderOf({}))).to.equal(Infinity);
  });

  it("fetches for its workers through the program's own fetch", async () => {
    const { fetch } = globalThis;
    const server = await serve((request, response) => sendBytes(request, response, wav(7, 50_000)));
    globalThis.fetch = (url, init) => fetch(`${server.origin}/proxied${new URL(url).pathname}`, init);
    try {
      const sources = [`${server.origin}/whole`, { source: `${server.origin}/part`, start: 40_000, stop: 40_003 }];
      const [whole, part] = await collect(audio.dataset(sources, { workers: 2 }));
      expect([whole.audio.data, part.audio.data]).to.eql([ramp(7, 0, 50_000), ramp(7, 40_000, 40_003)]);
    } finally {
      globalThis.fetch = fetch;
    }
    expect([...new Set(server.requests.map(({ url }) => url))]).to.have.members(['/proxied/whole', '/proxied/part']);
  });

  it('calls a headers function for its workers, and again once a token has expired', async () => {
    let [issued, valid] = [1, 1];
    const server = await serve((request, response) => {
      if (request.headers.authorization !== `Bearer ${valid}`) return response.writeHead(401).end();
      return sendBytes(request, response, wav(0));
    });
    const headers = async ({ refused }) => ({ authorization: `Bearer ${refused ? ++issued : issued}` });
    const clips = audio.dataset([server.origin], { workers: 2, headers });
    for (; valid <= 2; valid++) expect(await indicesOf(clips)).to.eql([0]);
    expect(server.requests.map((request) => request.headers.authorization.at(-1))).to.eql(['1', '1', '2']);
  });

  it('drops the requests that it makes for its workers when the epoch is aborted', async () => {
    const controller = new AbortController();
    const closings = [];
    const server = await serve((_, response) => {
      closings.push(once(response, 'close'));
      controller.abort();
    });
    const options = { workers: 1, timeout: Infinity, signal: controller.signal };
    await expectRejection(collect(audio.dataset([{ source: server.origin, offset: 1 }], options)), 'IO', /aborted/);
    expect(await Promise.all(closings)).to.have.length(1);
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
