import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { collect, range } from '../data/clips.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { needs } from '../support/tools.js';
import { CONTROLS, fixture, HOSTILE, MAIN, scratchFolder, tone, wav } from './command.js';

/** Sample `i` of clip `id` is `100 id + i`. */
const clip = (id, samples = 50) => wav(Int16Array.from(range(samples), (i) => 100 * id + i));
const shardName = (number, count) => `shard-00000${number}-of-00000${count}.tar`;

describe('tfio pack', () => {
  const [folder, serve] = [scratchFolder(), useServers()];
  const writeClips = () => range(9).forEach((id) => folder.write(`in/${['no', 'yes'][id % 2]}/${id}.a.wav`, clip(id)));
  const argumentsOf = (input, ...flags) => ['pack', input, 'out', '--clips', '3', '--workers', '0', ...flags];
  const pack = (...flags) => folder.run(argumentsOf('in', ...flags));
  const reportOf = (...flags) => JSON.parse(pack('--json', ...flags).stdout);
  const output = () => readdirSync(join(folder.path, 'out')).sort();
  const open = (options) => tfio.audio.datasetFromShards(join(folder.path, 'out'), { workers: 0, ...options });
  const clips = async () => (await collect(open())).sort((a, b) => a.row.__key__ - b.row.__key__);
  const integers = ({ audio }) => Array.from(audio.data, (value) => value * 32768);

  it('packs class folders, mixed, with the files as they are and the same bytes from any number of workers', async () => {
    writeClips();
    expect(pack().stdout).to.equal('Wrote 9 clips into 3 of 3 shards in out\n');
    expect(output()).to.deep.equal(range(3).map((number) => shardName(number, 3)));
    const rows = (await clips()).map(({ row }) => row);
    expect(rows[5]).to.deep.equal({ __key__: '000000005', cls: 1, json: { path: 'yes/1.a.wav', label: 'yes' } });
    expect((await collect(open())).map(({ row }) => row.cls).join('')).to.not.equal('000001111');
    expect(Buffer.concat(output().map((name) => folder.read(`out/${name}`))).includes(clip(7))).to.equal(true);
    const labelled = await open({ label: 'label', batchSize: 9 });
    const [{ xs, ys }] = await collect(labelled);
    expect(labelled.classNames).to.deep.equal(['no', 'yes']);
    expect([...ys.data]).to.deep.equal(range(9).map((i) => (xs.data[50 * i] * 327.68).toFixed() % 2));
    folder.run(['pack', 'in', 'again', '--clips', '3', '--workers', '2']);
    for (const name of output()) expect(folder.read(`again/${name}`)).to.deep.equal(folder.read(`out/${name}`));
  });

  it('resamples, mixes and encodes', async () => {
    const stereo = Int16Array.from([...tone(1600)].flatMap((value) => [value, 0]));
    folder.write('in/a.wav', wav(stereo, { channels: 2 }));
    expect(pack('--rate', '8000', '--mono').status).to.equal(0);
    expect(String(folder.read(`out/${shardName(0, 1)}`))).to.include('000000000.flac');
    const [{ audio, rate, row }] = await clips();
    expect([audio.shape, rate, row.cls]).to.deep.equal([[800, 1], 8000, undefined]);
    for (let i = 300; i < 500; i++)
      expect(audio.data[i]).to.be.closeTo(0.25 * Math.sin((2 * Math.PI * 440 * i) / 8000), 1e-3);
  });

  it("cuts a manifest's segments, and keeps names and labels as text", async () => {
    const word = `../"x\n${HOSTILE}é`;
    folder.write('a b.wav', clip(0, 16000));
    const rows = [
      { path: 'a b.wav', offset: 0.5, duration: 0.001, word },
      { path: 'a b.wav', word: '9 comment=' },
    ];
    folder.write('m.jsonl', rows.map((row) => JSON.stringify(row)).join('\n'));
    const { stdout, stderr } = folder.run(argumentsOf('m.jsonl', '--label', 'word', '--json'));
    expect(stdout + stderr).to.not.match(CONTROLS);
    const [segment, whole] = await clips();
    expect([integers(segment), whole.audio.shape[0]]).to.deep.equal([range(16).map((i) => 8000 + i), 16000]);
    expect([segment.row.json, whole.row.json]).to.deep.equal(rows);
    expect((await open({ label: 'word' })).classNames).to.deep.equal([word, '9 comment=']);
  });

  it('reads a manifest in samples and in another encoding', async () => {
    folder.write('a.wav', clip(0));
    folder.write('m.csv', Buffer.from('path,start,end,word\na.wav,3,6,\xe4\xe0', 'latin1'));
    folder.run(argumentsOf('m.csv', '--segments', 'samples', '--encoding', 'windows-1251'));
    const [segment] = await clips();
    expect([integers(segment), segment.row.json.word]).to.deep.equal([[3, 4, 5], 'да']);
  });

  it('lets ranks count the clips and find the classes from the start of each shard', async () => {
    for (const id of range(6)) folder.write(`in/${id % 2}/${id}.wav`, clip(id, 30000));
    pack();
    const server = await serve((request, response) => sendBytes(request, response, folder.read(`out${request.url}`)));
    const options = { label: 'cls', batchSize: 1, shard: { index: 0, count: 4, even: true } };
    const { size, classNames } = await tfio.audio.datasetFromShards(
      `${server.origin}/${shardName('{0,1}', 2)}`,
      options,
    );
    expect([size, classNames, server.requests.length]).to.deep.equal([2, ['0', '1'], 2]);
  });

  it('takes its share from the job runner', () => {
    writeClips();
    const env = { ...process.env, RANK: '1', WORLD_SIZE: '2' };
    spawnSync(process.execPath, [MAIN, ...argumentsOf('in')], { cwd: folder.path, env });
    expect(output()).to.deep.equal([shardName(1, 3)]);
    expect(() => open()).to.throw(/only 1 of the shards/);
  });

  it('leaves no half shard when it is killed, and then redoes only what is missing', async () => {
    let stall;
    const stalled = new Promise((resolve) => (stall = resolve));
    const { origin, requests } = await serve((request, response) => {
      if (request.url === '/4.wav' && stall) return stall();
      sendBytes(request, response, clip(parseInt(request.url.slice(1))));
    });
    folder.write('m.csv', ['path', ...range(9).map((id) => `${origin}/${id}.wav`)].join('\n'));
    const { child, ended } = folder.start(argumentsOf('m.csv', '--keep-order'));
    await stalled;
    const isUnderWay = () => output().length === 2 && statSync(join(folder.path, 'out', output()[0])).size > 0;
    while (!isUnderWay()) await new Promise((resolve) => setTimeout(resolve, 20));
    child.kill('SIGKILL');
    await ended;
    expect(output().join()).to.match(/^\.tfio-\w+\.partial,shard-000000-of-000003\.tar$/);
    stall = undefined;
    requests.length = 0;
    expect((await folder.start(argumentsOf('m.csv', '--keep-order')).ended).status).to.equal(0);
    expect(requests.map(({ url }) => parseInt(url.slice(1))).sort()).to.deep.equal([3, 4, 5, 6, 7, 8]);
    expect(output()).to.have.length(3);
    expect((await clips()).map((each) => integers(each)[0] / 100)).to.deep.equal(range(9));
  });

  it('redoes a shard that is cut off or whose file has changed, and refuses to mix jobs', async () => {
    writeClips();
    pack('--keep-order');
    folder.write('in/no/0.a.wav', clip(0, 60));
    truncateSync(join(folder.path, 'out', shardName(2, 3)), 4096);
    const { written, kept } = reportOf('--keep-order');
    expect([written, kept]).to.deep.equal([[shardName(0, 3), shardName(2, 3)], 1]);
    expect((await clips())[0].audio.shape).to.deep.equal([60, 1]);
    const refusals = [pack('--keep-order', '--mono')];
    rmSync(join(folder.path, 'in/yes/1.a.wav'));
    refusals.push(pack('--keep-order'));
    for (const { status, stderr } of refusals) expect([status, stderr]).to.match(/^2,.*not packed from these clips/);
  });

  it('writes no shard that lacks a clip, unless it may skip bad files', async () => {
    writeClips();
    folder.write('in/no/4.a.wav', 'not audio');
    const { status, stderr } = pack();
    expect([status, output().length]).to.deep.equal([1, 2]);
    expect(stderr).to.match(/4\.a\.wav[^]*--skip-bad/);
    const { kept, badFiles } = reportOf('--skip-bad');
    expect([kept, badFiles.length]).to.deep.equal([2, 1]);
    expect([(await clips()).length, (await open({ shard: 'auto' })).size]).to.deep.equal([8, 8]);
  });

  it('has ffmpeg decode what is not supported, and stores that as FLAC', async function () {
    needs(this, 'ffmpeg');
    folder.write('a.wav', wav(tone(1600)));
    folder.write('in/b.ogg', fixture('ogg/opus-voice.opus'));
    folder.exec('ffmpeg', ['-i', 'a.wav', 'in/a.wv']);
    expect(pack().stderr).to.include('--ffmpeg');
    expect(pack('--ffmpeg').status).to.equal(0);
    expect(integers((await clips())[0])).to.deep.equal([...tone(1600)]);
  });

  it('refuses flags that do not apply before it makes a folder', () => {
    writeClips();
    for (const flags of [
      ['--format', 'npy'],
      ['--bitrate', '64k'],
      ['--label', 'word'],
    ]) {
      expect(pack(...flags).status).to.equal(2);
    }
    expect(folder.list()).to.deep.equal(['in']);
  });

  it('does not take a value that the encoder refuses for bad files', () => {
    writeClips();
    expect([pack('--bit-depth', '7', '--skip-bad').status, output()]).to.deep.equal([2, []]);
  });
});
