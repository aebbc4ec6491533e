// Installs the tarball beside other people's tools, and runs the programs of apps/ through each with no configuration.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { extname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { launchChromium, openPageIn, whileInFirefox } from '../browser/browsers.js';
import { expectAsReference, fixture } from '../support/fixtures.js';
import { startServer } from '../support/http-server.js';
import { checkout, env, Project } from './project.js';

const FILES = ['mpeg/cbr.mp3', 'flac/16-bit.flac', 'ogg/opus-stereo.opus', 'mp4/index-first.m4a'];
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.mjs': 'text/javascript' };
const TOOLS = Object.entries(JSON.parse(readFileSync(new URL('tools.json', import.meta.url)))).map(
  ([name, version]) => `${name}@${version.replace('PLATFORM', `${process.platform}-${process.arch}`)}`,
);
/** TensorFlow.js advertises tfjs-node when its cpu backend is first used. */
const ADVERT = /\s*=+\s+Hi, looks like you are running TensorFlow.js in Node[^]*?=+\s*/g;

function copyApps(project) {
  cpSync(join(checkout, 'test/package/apps'), project.path, { recursive: true });
  const texts = JSON.stringify(FILES.map((name) => fixture(name).toString('base64')));
  project.write(
    'files.js',
    `export const files = ${texts}.map((text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0)));`,
  );
}

describe('the installed package', () => {
  let project, tarball, browser, server, onResult;
  /** What the probes must give: the bits that Node gives here, which are checked against the reference decoders. */
  let core, tensors, decoded;

  before(async () => {
    project = new Project(process.env.TFIO_TOOLS_DIR);
    ({ tarball } = project.pack());
    rmSync(join(project.path, 'node_modules/tfjs-audio-io'), { recursive: true, force: true });
    project.install([...TOOLS, tarball]);
    copyApps(project);

    // Packing has just built it.
    const { decode } = await import('tfjs-audio-io/core');
    const { digest } = await import(pathToFileURL(join(project.path, 'probe.js')));
    decoded = FILES.map((name) => {
      const { data } = decode(fixture(name));
      expectAsReference(data, name);
      return digest(data);
    });
    core = { decoded, encoded: Array(5).fill(4000) };
    tensors = { decoded, dataset: decoded };

    browser = await launchChromium();
    server = await startServer((request, response) => {
      const path = join(project.path, new URL(request.url, 'http://localhost').pathname);
      if (request.url === '/result') json(request).then((result) => (response.end(), onResult?.(result)));
      else if (!TYPES[extname(path)] || !existsSync(path)) response.writeHead(404).end();
      else response.writeHead(200, { 'content-type': TYPES[extname(path)] }).end(readFileSync(path));
    });
  });

  after(async () => {
    await Promise.all([browser?.close(), server?.close()]);
    if (!process.env.TFIO_TOOLS_DIR) project.remove();
  });

  const bin = (name) => join(project.path, 'node_modules/.bin', name);

  /** Runs a program that must print a result and no complaint. */
  function resultOf(where, ...command) {
    const { stdout, stderr } = where.run(...command);
    expect(stderr.replace(ADVERT, '')).to.equal('');
    return JSON.parse(stdout);
  }

  function esbuild(...args) {
    expect(project.run(bin('esbuild'), '--bundle', '--log-level=warning', ...args).stderr).to.equal('');
  }

  async function inPage(url, action = () => globalThis.result, argument) {
    const page = await openPageIn(browser, url);
    try {
      await page
        .waitForFunction(() => 'result' in globalThis || 'decode' in globalThis, null, { timeout: 20_000 })
        .catch(() => {});
      const result = await page.evaluate(action, argument);
      expect(page.complaints).to.eql([]);
      return result;
    } finally {
      await page.close();
    }
  }

  /** The URL of a page that loads one script. */
  function pageOf(script) {
    project.write('bundle.html', `<link rel="icon" href="data:,"><script type="module" src="${script}"></script>`);
    return `${server.origin}/bundle.html`;
  }

  for (const [name, program, ...args] of [
    ['Node 22', 'node-22/bin/node'],
    ['Node 24', 'node-24/bin/node'],
    ['Bun', '.bin/bun', '--no-install'],
    ['Deno', '.bin/deno', 'run', '--allow-read', '--allow-env', '--allow-sys', '--no-lock'],
  ]) {
    it(`works in ${name}`, () => {
      const run = (app) => resultOf(project, join(project.path, 'node_modules', program), ...args, app);
      expect(run('server.js')).to.eql({ core, tensors });
      expect(run('one-copy.js'), 'import and require give one copy').to.equal(true);
    });
  }

  it('works when pnpm installs it', () => {
    Project.during((other) => {
      other.run(bin('pnpm'), 'add', '--ignore-scripts', '--prefer-offline', tarball);
      copyApps(other);
      expect(resultOf(other, process.execPath, 'server.js')).to.eql({ core, tensors });
    });
  });

  it('has a core and a command that work where TensorFlow.js is not installed', () => {
    Project.during((other) => {
      other.install(['--omit=peer', tarball]);
      copyApps(other);
      expect(existsSync(join(other.path, 'node_modules/@tensorflow/tfjs-core'))).to.equal(false);
      expect(resultOf(other, process.execPath, 'core.js')).to.eql({ core });
      other.write('a.mp3', fixture(FILES[0]));
      expect(other.run('npm', 'exec', '--no', '--', 'tfio', 'check', 'a.mp3').stdout).to.match(/44.?1/);
    });
  });

  for (const [format, name] of Object.entries({ cjs: 'app.cjs', esm: 'app.mjs' })) {
    it(`works as one ${format} file from esbuild, with no node_modules`, () => {
      Project.during((empty) => {
        esbuild('server.js', '--platform=node', `--format=${format}`, `--outfile=${join(empty.path, name)}`);
        expect(resultOf(empty, process.execPath, name)).to.eql({ core, tensors });
      });
    });
  }

  it('can be required under Jest', () => {
    esbuild('probe.js', '--format=cjs', '--outfile=probe.cjs');
    project.run(bin('jest'), '--no-watchman', 'jest.spec');
    expect(JSON.parse(project.read('jest.json'))).to.eql({ core: { decoded }, tensors });
  });

  it('works under Vitest with jsdom', () => {
    project.run(bin('vitest'), 'run', '--environment=jsdom', 'vitest.spec');
    expect(JSON.parse(project.read('vitest.json'))).to.eql({ core, tensors });
  });

  it('has a core that a page imports by its URL alone', async () => {
    expect(await inPage(`${server.origin}/plain-core.html`)).to.eql({ core: { decoded } });
  });

  it('works in a page with an import map, in Chromium', async () => {
    expect(await inPage(`${server.origin}/plain.html`)).to.eql({ core, tensors });
  });

  it('works in a page with an import map, in Firefox', async () => {
    const result = new Promise((resolve) => (onResult = resolve));
    const profile = join(project.path, '.firefox');
    expect(await whileInFirefox(`${server.origin}/plain.html`, profile, result)).to.eql({ core, tensors });
  });

  it('works in a page through webpack', async () => {
    const options = ['--mode=production', '--no-optimization-minimize', '--no-performance', '--fail-on-warnings'];
    project.run(process.execPath, 'node_modules/webpack-cli/bin/cli.js', './page.js', '-o', 'webpack', ...options);
    project.write('bundle.html', '<link rel="icon" href="data:,"><script src="webpack/main.js"></script>');
    expect(await inPage(`${server.origin}/bundle.html`)).to.eql({ core, tensors });
  });

  for (const [bundler, ...flags] of [['Turbopack'], ['webpack', '--webpack']]) {
    it(`works in a client page and a route of Next, built with ${bundler}`, async () => {
      const { stdout, stderr } = project.run(bin('next'), 'build', ...flags);
      expect(`${stdout}${stderr}`.replace(/.*No build cache found.*/, '')).not.to.match(/warning|⚠/i);
      const next = spawn(bin('next'), ['start', '-H', '127.0.0.1', '-p', '0'], { cwd: project.path, env });
      const closed = once(next, 'close');
      try {
        let output = '';
        const origin = await new Promise((resolve, reject) => {
          next.stderr.on('data', (text) => (output += text));
          next.stdout.on('data', (text) => {
            const [, found] = /(http:\S+)[^]*Ready/.exec(stripVTControlCharacters((output += text))) ?? [];
            if (found) resolve(found);
          });
          closed.then(() => reject(new Error(output)));
        });
        const response = await fetch(`${origin}/decode`);
        expect(response.ok ? await response.json() : output).to.eql({ core, tensors });
        expect(await inPage(origin)).to.eql({ core, tensors });
      } finally {
        next.kill();
        await closed;
      }
    });
  }

  it('lets a page take only the formats and codecs that it uses', async () => {
    const [wavOnly, everything] = ['wav-only', 'everything'].map((name) => {
      esbuild(`${name}.js`, '--minify', '--format=esm', `--outfile=small/${name}.js`);
      return gzipSync(project.read(`small/${name}.js`)).length;
    });
    console.log(`      gzipped: ${wavOnly} bytes for WAV alone, ${everything} for everything`);
    expect(wavOnly).to.be.below(50_000);

    const outcomeOf = (files) =>
      files.map((bytes) => {
        try {
          return [...globalThis.decode(Uint8Array.from(bytes)).data];
        } catch (error) {
          return error.message;
        }
      });
    const files = ['wav/s16le.wav', 'wav/mp3.wav', FILES[1]].map((name) => [...fixture(name)]);
    const [samples, ...refusals] = await inPage(pageOf('small/wav-only.js'), outcomeOf, files);
    expectAsReference(Float32Array.from(samples), 'wav/s16le.wav');
    for (const message of refusals) expect(message).to.include('include()');
    const [flac] = await inPage(pageOf('small/everything.js'), outcomeOf, files.slice(2));
    expectAsReference(Float32Array.from(flac), FILES[1]);
  });
});
