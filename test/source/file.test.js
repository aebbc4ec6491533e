import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { openSource, openSourceSync, readWhole } from '#internal/source/open.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { needs, run } from '../support/tools.js';
import { expectRange, expectRead, noise, useFolder } from './fixtures.js';

describe('a file source', () => {
  const bytes = noise(100_000);
  const folder = useFolder();

  /** Opens enough other files to take every pooled descriptor. */
  function evictDescriptors() {
    const path = folder.write('other', 'x');
    for (const source of Array.from({ length: 100 }, () => openSourceSync(path))) source.close();
  }

  /** A file last modified long ago, since clocks are too coarse to tell two quick writes apart. */
  function writeOld(name, content = bytes) {
    const path = folder.write(name, content);
    fs.utimesSync(path, 1e9, 1e9);
    return path;
  }

  it('names what is wrong with a path', async () => {
    expectError(() => openSourceSync(join(folder.path, 'gone.wav')), 'IO', /gone\.wav: there is no such file/);
    expectError(() => openSourceSync(folder.path), 'IO', /is a folder/);
    expectError(() => openSourceSync('a\0b'), 'IO', /cannot be read/);
    expectError(() => openSourceSync(new URL('file:///a%2Fb')), 'INVALID_ARGUMENT', /names no path/);
    await expectRejection(readWhole(join(folder.write('plain', ''), 'a.wav')), 'IO', /not a folder/);
  });

  it('refuses a pipe without waiting for a writer', function () {
    needs(this, 'mkfifo');
    run('mkfifo', [join(folder.path, 'pipe')]);
    expectError(() => openSourceSync(join(folder.path, 'pipe')), 'IO', /is a pipe.*decodeStream/);
  });

  const changes = {
    shrinks: [(path) => fs.truncateSync(path, 60_000), /shrank from 100000 to 60000 bytes/],
    'is rewritten': [(path) => fs.writeFileSync(path, noise(100_000, 1)), /was modified/],
    'is rewritten longer': [(path) => fs.writeFileSync(path, noise(200_000, 1)), /was modified/],
  };
  for (const [what, [change, pattern]] of Object.entries(changes)) {
    it(`fails when the file ${what}, whether or not its descriptor is still open`, async () => {
      const path = writeOld('changing');
      const source = openSourceSync(path);
      change(path);
      expectError(() => source.readSync(10, 10), 'IO', pattern);
      await expectRejection(source.read(10, 10), 'IO', pattern);
      evictDescriptors();
      expectError(() => source.readSync(10, 10), 'IO', pattern);
      source.close();
    });
  }

  it('does not reopen another file in its place', () => {
    const path = writeOld('replaced');
    const source = openSourceSync(path);
    evictDescriptors();
    fs.renameSync(writeOld('impostor', noise(100_000, 1)), path);
    expectError(() => source.readSync(10, 10), 'IO', /was replaced/);
    fs.rmSync(path);
    expectError(() => source.readSync(10, 10), 'IO', /was deleted/);
    source.close();
  });

  it('goes on reading a recording that grows, but does not take shared silence for proof', async () => {
    const path = writeOld('growing');
    const source = openSourceSync(path);
    fs.appendFileSync(path, 'more');
    await expectRead(source, bytes, 99_000, 1000);
    source.close();

    const silent = openSourceSync(writeOld('growing', new Uint8Array(1000)));
    fs.writeFileSync(path, new Uint8Array(2000).fill(1, 0, 100));
    expectError(() => silent.readSync(0, 10), 'IO', /was modified/);
    silent.close();
  });

  it('resolves a relative path when it opens', () => {
    folder.write('relative', bytes);
    const before = process.cwd();
    process.chdir(folder.path);
    let source;
    try {
      source = openSourceSync('relative');
    } finally {
      process.chdir(before);
    }
    evictDescriptors();
    expectRange(source.readSync(5, 10), bytes, 5, 10);
    source.close();
  });

  it('reads past 4 GiB', async function () {
    if (process.platform === 'win32') this.skip(); // The file would not be sparse.
    const path = folder.write('sparse', '');
    const fd = fs.openSync(path, 'r+');
    fs.writeSync(fd, bytes, 0, bytes.length, 5 * 2 ** 30);
    fs.closeSync(fd);
    const source = await openSource(path);
    expectRange(source.readSync(5 * 2 ** 30 + 7, 9), bytes, 7, 9);
    expectRange(await source.read(5 * 2 ** 30 + 90_000, 9), bytes, 90_000, 9);
    source.close();
  });

  describe('on Linux', () => {
    before(function () {
      if (process.platform !== 'linux') this.skip();
    });
    const descriptorsOn = (path) =>
      fs
        .readdirSync('/proc/self/fd')
        .map((fd) => `/proc/self/fd/${fd}`)
        .filter((link) => fs.existsSync(link) && fs.readlinkSync(link) === fs.realpathSync(path)).length;

    it('gives its descriptor back when closed, even during a read', async () => {
      const path = folder.write('closed', bytes);
      const source = openSourceSync(path);
      const reading = source.read(0, 10);
      source.close();
      expect(descriptorsOn(path)).to.equal(1);
      await expectRejection(reading, 'IO', /closed/);
      expect(descriptorsOn(path)).to.equal(0);
    });

    it('gives its descriptor back when dropped', async () => {
      const path = folder.write('dropped', bytes);
      (() => void openSourceSync(path).readSync(0, 10))();
      expect(descriptorsOn(path)).to.equal(1);
      for (let tries = 0; tries < 50 && descriptorsOn(path) > 0; tries++) await sleep(5, globalThis.gc());
      expect(descriptorsOn(path)).to.equal(0);
    });

    it('serves thousands of sources at once with few descriptors and little memory', () => {
      const program = `
        import { readFileSync } from 'node:fs';
        import { openSourceSync } from '${new URL('../../dist/internal/source/open.js', import.meta.url)}';
        const paths = process.argv.slice(1), contents = paths.map((path) => readFileSync(path));
        const sources = Array.from({ length: 3000 }, (_, i) => openSourceSync(paths[i % 2]));
        const right = await Promise.all(sources.map(async (source, i) => {
          const isRight = (read, at) => contents[i % 2].subarray(at, at + 100).equals(read);
          return isRight(await source.read(i * 7, 100), i * 7) && isRight(source.readSync(9e4 - i, 100), 9e4 - i);
        }));
        gc(), gc();
        console.log(JSON.stringify([right.filter(Boolean).length, sources.length, process.memoryUsage().arrayBuffers]));`;
      const paths = [folder.write('even', bytes), folder.write('odd', noise(100_000, 1))];
      const node = [process.execPath, '--expose-gc', '--input-type=module', '-e', program, ...paths];
      // With 40, the pool cannot even fill, and has to recover from EMFILE.
      for (const limit of [256, 40]) {
        const output = execFileSync('sh', ['-c', `ulimit -n ${limit} && exec "$@"`, 'sh', ...node]);
        const [right, count, memory] = JSON.parse(output);
        expect(right).to.equal(count);
        expect(memory).to.be.below(3e6);
      }
    });
  });
});
