import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import { appendFileSync, existsSync, readdirSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { follow } from '#internal/api/stream.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { collect, scratchFolder } from './blocks.js';

describe('stream.follow', () => {
  const path = scratchFolder();

  /** A reader that has read all of a new file. */
  async function caughtUp(content, options) {
    writeFileSync(path('a'), content);
    const reader = follow(path('a'), { pollInterval: 0.002, ...options }).getReader();
    expect(Buffer.from((await reader.read()).value).toString()).to.equal(content);
    return reader;
  }

  it('gives bytes as they are appended', async () => {
    const reader = await caughtUp('abc');
    setTimeout(() => appendFileSync(path('a'), 'de'), 10);
    expect((await reader.read()).value).to.deep.equal(Uint8Array.of(100, 101));
    await reader.cancel();
  });

  it('reads a long file from any byte, and ends when it is idle', async () => {
    const bytes = Buffer.from(Uint32Array.from({ length: 50_000 }, (_, i) => i).buffer);
    writeFileSync(path('a'), bytes);
    expect(
      Buffer.concat(await collect(follow(path('a'), { start: 7, idleTimeout: 0.01 }))).equals(bytes.subarray(7)),
    ).to.equal(true);
  });

  it('lets the writer patch its header', async () => {
    const reader = await caughtUp('size=0;');
    writeFileSync(path('a'), 'size=1;x', { flag: 'r+' });
    expect((await reader.read()).value).to.deep.equal(Uint8Array.of(120));
    await reader.cancel();
  });

  const MISHAPS = {
    'truncated from 1000 to 10 bytes': () => truncateSync(path('a'), 10),
    'truncated or rewritten': () => writeFileSync(path('a'), 'y'.repeat(2000)),
    'replaced by another': () => {
      writeFileSync(path('b'), 'y'.repeat(2000));
      renameSync(path('b'), path('a'));
    },
  };
  for (const [message, mishap] of Object.entries(MISHAPS)) {
    it(`fails if the file is ${message}`, async () => {
      const reader = await caughtUp('x'.repeat(1000));
      mishap();
      await expectRejection(reader.read(), 'IO', new RegExp(message));
    });
  }

  it('stops on a signal or a cancel, and leaves nothing open', async () => {
    const openFiles = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0);
    const before = openFiles();
    const causeOf = async (promise) => (await expectRejection(promise, 'IO', /aborted/)).cause;
    const controller = new AbortController();
    const options = { signal: controller.signal, pollInterval: 1000 };
    const [aborted, cancelled] = [await caughtUp('abc', options), await caughtUp('abc', options)];
    const reads = Promise.all([causeOf(aborted.read()), cancelled.read()]);
    await cancelled.cancel();
    expect(getEventListeners(controller.signal, 'abort')).to.have.length(1);
    controller.abort('stop');
    expect(await reads).to.deep.equal(['stop', { done: true, value: undefined }]);
    expect(await causeOf(collect(follow(path('a'), options)))).to.equal('stop');
    while (openFiles() > before) await new Promise((resolve) => setTimeout(resolve, 1));
  });

  it('explains what it cannot follow', async () => {
    await expectRejection(collect(follow(path('missing'))), 'IO', /missing: cannot follow/);
    await expectRejection(collect(follow(path())), 'IO');
    expectError(() => follow(new URL('http://127.0.0.1/a')), 'INVALID_ARGUMENT', /path/);
  });
});
