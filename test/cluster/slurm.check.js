// The job script of examples/cluster/ under a real Slurm. Start it with run.sh.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { tone, wav } from '../cli/command.js';
import { sendBytes, startServer } from '../support/http-server.js';

const [RANKS, CLIPS] = [4, 65];

const configurationIn = (folder) => `
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=${folder}
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=${RANKS}
PartitionName=all Nodes=localhost Default=YES State=UP
`;

describe('the cluster example under Slurm', () => {
  const daemons = [];
  let folder, env, server;

  before(async () => {
    expect(Object.keys(networkInterfaces()), 'this Slurm asks for no credentials, so use run.sh').to.deep.equal(['lo']);
    folder = mkdtempSync(join(tmpdir(), 'tfio-slurm-'));
    env = { ...process.env, SLURM_CONF: join(folder, 'slurm.conf') };
    writeFileSync(env.SLURM_CONF, configurationIn(folder));
    for (const program of ['slurmctld', 'slurmd']) {
      const child = spawn(program, ['-D'], { env, stdio: 'ignore' });
      daemons.push({ child, closed: once(child, 'close') });
    }
    server = await startServer((request, response) =>
      sendBytes(request, response, readFileSync(join(folder, 'shards', request.url))),
    );
  });

  after(async () => {
    for (const { child } of daemons) child.kill();
    await Promise.all([...daemons.map(({ closed }) => closed), server?.close()]);
    if (folder) rmSync(folder, { recursive: true });
  });

  it('packs on four ranks, which then take the same number of steps and together see every clip', async () => {
    for (let id = 0; id < CLIPS; id++) {
      mkdirSync(join(folder, 'clips', `class${id % 3}`), { recursive: true });
      writeFileSync(join(folder, 'clips', `class${id % 3}`, `${id}.wav`), wav(tone(800 + id), { rate: 8000 }));
    }
    const log = join(folder, 'job.log');
    const job = [join(folder, 'clips'), join(folder, 'shards'), server.origin, '--clips', '12'];
    const submit = ['--wait', '--output', log, 'examples/cluster/job.sbatch', ...job];
    const failure = await promisify(execFile)('sbatch', submit, { env }).then(() => undefined, String);
    const text = readFileSync(log, { encoding: 'utf8', flag: 'a+' });
    expect(failure, text).to.equal(undefined);

    const packed = Array.from(text.matchAll(/^Rank (\d) of 4 wrote \d+ clips into (\d) of 6 shards/gm), (match) =>
      match.slice(1).join(':'),
    );
    expect(packed.sort()).to.deep.equal(['0:2', '1:2', '2:1', '3:1']);
    const ranks = text.match(/^\{.*/gm).map((line) => JSON.parse(line));
    // 17 clips for each, in batches of 8. Plain shares would be of 17, 16, 16 and 16, and so of 3, 2, 2 and 2 steps.
    expect(ranks.map(({ steps, keys }) => [steps, keys.length])).to.deep.equal(Array(RANKS).fill([3, 17]));
    expect(new Set(ranks.flatMap(({ keys }) => keys)).size).to.equal(CLIPS);
    expect(new Set(server.requests.map(({ url }) => url)).size).to.equal(6);
  });
});
