// Installs the package as users do. The install from git sees only what is committed.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { expectAsReference, fixturePath, fixtures } from '../support/fixtures.js';
import { checkout, Project, runIn } from './project.js';

const MP3 = 'mpeg/cbr.mp3';
const M4A = 'mp4/index-first.m4a';
const tool = (path) => join(checkout, 'node_modules', path);
const npmVersion = (major) => ['npm', 'exec', '--yes', '--prefer-offline', '--', `npm@${major}`];

/** Compares with what the fixture's reference decoder gave. */
function expectSamples({ shape, values }, name) {
  const { samples, channels } = fixtures.find((each) => each.name === name);
  expect(shape).to.eql([samples, channels]);
  expectAsReference(Float32Array.from(values), name);
}

describe('the package', () => {
  let packer;
  let packed;
  before(() => (packed = (packer = new Project()).pack()));
  after(() => packer.remove());

  it('passes publint', () => void packer.run(process.execPath, tool('publint/src/cli.js'), '--strict', packed.tarball));

  it('passes are-the-types-wrong', () => {
    packer.run(process.execPath, tool('@arethetypeswrong/cli/dist/index.js'), packed.tarball);
  });

  it('holds only code, declarations and notices', () => {
    const others = packed.files.filter((path) => !/^(dist\/.*\.(c?js|d\.c?ts)|licenses\/.*)$/.test(path));
    expect(packed.files).to.include.members(['LICENSE', 'THIRD_PARTY_NOTICES.md', 'licenses/LGPL-2.1.txt']);
    expect(['LICENSE', 'README.md', 'THIRD_PARTY_NOTICES.md', 'package.json']).to.include.members(others);
  });

  it('holds every file that its code imports', () => {
    const missing = packed.files
      .filter((path) => /^dist\/(?!vendor).*js$/.test(path))
      .flatMap((path) => {
        const imports = readFileSync(join(checkout, path), 'utf8').matchAll(
          /\b(?:from |import ?\(?|require\()["'](\..*?)["']/g,
        );
        return Array.from(imports, ([, name]) => posix.join(path, '..', name));
      })
      .filter((path) => !packed.files.includes(path));
    expect(missing).to.eql([]);
  });

  it('can be packed in a fresh clone', () => {
    Project.during((project) => {
      project.run('git', 'clone', '--quiet', checkout, 'clone');
      const { stdout } = runIn(join(project.path, 'clone'), 'npm', 'pack', '--json', '--dry-run');
      const [{ files }] = Object.values(JSON.parse(stdout));
      expect(files.map(({ path }) => path)).to.include.members(['dist/index.js', 'dist/core.js', 'dist/index.d.ts']);
    });
  });

  const repository = `git+${pathToFileURL(checkout).href.replace(/\/$/, '')}`;
  const installs = {
    'the tarball': (project) => project.install([packed.tarball]),
    'git with npm 10': (project) => project.install([repository], npmVersion(10)),
    'git with npm 11': (project) => project.install([repository], npmVersion(11)),
  };

  for (const [origin, install] of Object.entries(installs)) {
    describe(`installed from ${origin}`, () => {
      let project;
      before(() => {
        install((project = new Project()));
        cpSync(join(checkout, 'test/package/user'), project.path, { recursive: true });
      });
      after(() => project.remove());

      const node = (script, name) => project.run(process.execPath, script, fixturePath(name)).stdout;
      const result = (...call) => JSON.parse(node(...call));

      it('brings no install script', () => {
        expect(Object.entries(project.packages()).filter(([, { hasInstallScript }]) => hasInstallScript)).to.eql([]);
      });

      it('decodes through import', () => expectSamples(result('import.mjs', MP3), MP3));

      it('decodes through require, before and after ready(), with no backend loaded', () => {
        const { early, late } = result('require.cjs', MP3);
        expectSamples(early, MP3);
        expectSamples(late, MP3);
      });

      it('runs a dataset on workers', () => {
        const { threads, clips, last } = result('workers.mjs', MP3);
        expect(threads).to.be.above(0);
        expect(clips).to.equal(4);
        expectSamples(last, MP3);
      });

      it('runs every encoder', () => {
        node('encode.mjs', MP3);
        const encoded = readdirSync(project.path).filter((name) => name.startsWith('encoded.'));
        const lengths = encoded.map((name) => tfio.audio.info(readFileSync(join(project.path, name))).samples);
        expect(lengths).to.eql(Array(5).fill(44100));
      });

      it('has the tfio command', () => {
        const { stdout } = project.run('npm', 'exec', '--no', '--', 'tfio', 'info', '--json', fixturePath(MP3));
        expect([JSON.parse(stdout)].flat()[0]).to.include({ codec: 'mp3', rate: 44100, samples: 44100 });
        project.run('npm', 'exec', '--no', '--', 'tfio', 'convert', fixturePath(MP3), 'converted.flac');
        expect(project.run('npm', 'exec', '--no', '--', 'tfio', 'check', 'converted.flac').stdout).to.match(/44.?1/);
      });

      it('type-checks in strict ES and CommonJS modules', () => {
        const tsc = [process.execPath, tool('typescript/bin/tsc'), '--strict', '--noEmit', '--skipLibCheck'];
        project.run(...tsc, '--module', 'node20', 'typed.mts', 'typed.cts');
        project.run(...tsc, '--module', 'preserve', '--target', 'es2022', 'typed.mts');
      });

      it('decodes AAC with nothing else installed', () => {
        for (const name of [M4A, 'he-aac/v2.aac']) expectSamples(result('import.mjs', name), name);
      });
    });
  }

  for (const [company, steps] of [
    ['beside TensorFlow.js', () => [['@tensorflow/tfjs', packed.tarball]]],
    ['after an older TensorFlow.js', () => [['@tensorflow/tfjs@4.10.0'], [packed.tarball]]],
  ]) {
    it(`shares one tfjs-core when installed ${company}`, () => {
      Project.during((project) => {
        for (const packages of steps()) project.install(['--package-lock-only', '--save-exact', ...packages]);
        expect(Object.keys(project.packages()).filter((path) => path.endsWith('/tfjs-core'))).to.have.length(1);
      });
    });
  }
});
