import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { LIBRARIES } from '../../scripts/vendor.js';

const require = createRequire(import.meta.url);
const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

describe('the public API', () => {
  let api;
  before(async () => (api = (await import('./declarations.js')).readPublicApi()));

  it('is what public-api.txt lists', () => {
    expect([...new Set([...api.names, ...api.members])].sort()).to.eql(read('public-api.txt').trim().split(/\r?\n/));
  });

  it('exists at run time just as it is declared', () => {
    const { audio, ops, stream, ...top } = tfio;
    const inner = Object.entries({ audio, ops, stream }).flatMap(([prefix, namespace]) =>
      Object.keys(namespace).map((name) => `${prefix}.${name}`),
    );
    expect([...Object.keys(top), ...inner]).to.have.members(api.values);
  });

  it('is one and the same through import and require', () => {
    const required = require('tfjs-audio-io');
    expect(Object.keys(required)).to.eql(Object.keys(tfio));
    for (const name of Object.keys(tfio)) expect(required[name], name).to.equal(tfio[name]);
  });

  it('has a doc comment on every member', () => {
    expect(api.undocumented).to.eql([]);
  });

  it('exports every type that its signatures name', () => {
    expect(api.unexported).to.eql([]);
  });
});

describe('the API of the core', () => {
  it('has a doc comment on every member, and exports every type that its signatures name', async () => {
    const { undocumented, unexported } = (await import('./declarations.js')).readPublicApi('slim');
    expect([...undocumented, ...unexported]).to.eql([]);
  });

  it('is one and the same through import and require', async () => {
    expect(require('tfjs-audio-io/core').decode).to.equal((await import('tfjs-audio-io/core')).decode);
  });
});

describe('the package', () => {
  it('gives a notice for each package that it installs, copies or asks for', () => {
    const { packages } = JSON.parse(read('../../package-lock.json'));
    const { dependencies, peerDependencies } = packages[''];
    const installed = new Set(Object.keys(dependencies));
    for (const name of installed) {
      Object.keys(packages[`node_modules/${name}`]?.dependencies ?? {}).forEach((next) => installed.add(next));
    }
    const copied = Object.values(LIBRARIES).map(({ from }) => from);
    const notices = read('../../THIRD_PARTY_NOTICES.md');
    expect(
      [...installed, ...Object.keys(peerDependencies), ...copied].filter((name) => !notices.includes(`\`${name}\``)),
    ).to.eql([]);
  });

  it('names no registry in its lock file', () => {
    expect(read('../../package-lock.json')).not.to.include('"resolved":');
  });
});
