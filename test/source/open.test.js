import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import fc from 'fast-check';
import { openSource, openSourceSync, readWhole } from '#internal/source/open.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { expectRange, expectRead, KiB, noise, recordingSource, useFolder } from './fixtures.js';

describe('every kind of source', () => {
  const bytes = noise(700_001);
  const folder = useFolder();
  const serve = useServers();
  const slice = (offset, length) => Buffer.from(bytes.slice(offset, offset + length));
  const kinds = {
    path: { sync: true, make: () => folder.write('a b#?.bin', bytes) },
    'file URL': { sync: true, make: () => pathToFileURL(folder.write('a b#?.bin', bytes)) },
    'file URL as text': { sync: true, make: () => pathToFileURL(folder.write('a.bin', bytes)).href },
    'synchronous source': { sync: true, make: () => ({ size: bytes.length, read: slice }) },
    'source with readSync': { sync: true, make: () => ({ ...recordingSource(bytes), readSync: slice }) },
    'asynchronous source': { sync: false, make: () => recordingSource(bytes) },
    Blob: { sync: false, make: () => new Blob([bytes]) },
    'blob: URL': { sync: false, make: () => URL.createObjectURL(new Blob([bytes])) },
    'http URL': { sync: false, make: async () => (await serve((q, r) => sendBytes(q, r, bytes))).origin },
  };
  const step = fc.record({
    jump: fc.option(fc.nat(bytes.length), { freq: 2 }),
    back: fc.integer({ min: -100, max: 5000 }),
    length: fc.oneof(fc.nat(64), fc.nat(40 * KiB), fc.nat(400 * KiB)),
    mode: fc.constantFrom('sync', 'awaited', 'concurrent'),
  });

  for (const [kind, { sync, make }] of Object.entries(kinds)) {
    it(`${kind}: any reads give the right bytes, which never change`, async () => {
      const input = await make();
      const property = async (steps, cacheBytes) => {
        const source = await openSource(input, { cacheBytes });
        expect(source.size).to.equal(bytes.length);
        expect('readSync' in source).to.equal(sync);
        const reads = [];
        let end = 0;
        for (const { jump, back, length: wanted, mode } of steps) {
          const offset = jump ?? Math.min(Math.max(0, end - back), bytes.length);
          end = Math.min(offset + wanted, bytes.length);
          const result = source[sync && mode === 'sync' ? 'readSync' : 'read'](offset, end - offset);
          reads.push([mode === 'awaited' ? await result : result, offset, end - offset]);
        }
        await Promise.all(reads.map(([result]) => result));
        source.close();
        for (const [result, offset, length] of reads) expectRange(await result, bytes, offset, length);
      };
      const steps = fc.array(step, { maxLength: 30, size: 'max' });
      const cacheBytes = fc.constantFrom(undefined, 0, 20_000, 200_000);
      await fc.assert(fc.asyncProperty(steps, cacheBytes, property), { seed: 1, numRuns: /URL/.test(kind) ? 8 : 25 });
    });

    it(`${kind}: is read whole`, async () => {
      const source = await readWhole(await make());
      expectRange(source.readSync(0, source.size), bytes, 0, bytes.length);
    });

    it(`${kind}: fails after close, and after an abort`, async () => {
      const input = await make();
      const closed = await openSource(input);
      await expectRead(closed, bytes, 0, 4);
      const underWay = closed.read(500_000, 4);
      closed.close();
      closed.close();
      await expectRejection(underWay, 'IO', /after it was closed/);
      expectError(() => closed.read(0, 4), 'IO', /after it was closed/);

      const controller = new AbortController();
      const aborted = await openSource(input, { signal: controller.signal });
      controller.abort('enough');
      expect(expectError(() => aborted.read(0, 4), 'IO', /aborted/).cause).to.equal('enough');
      aborted.close();
      await expectRejection(openSource(input, { signal: controller.signal }), 'IO', /aborted/);
    });

    it(`${kind}: ${sync ? 'opens synchronously' : 'points a synchronous call to open()'}`, async () => {
      const input = await make();
      if (!sync) return void expectError(() => openSourceSync(input), 'INVALID_ARGUMENT', /await AudioIOTensor\.open/);
      const source = openSourceSync(input);
      expectRange(source.readSync(123_457, 999), bytes, 123_457, 999);
      source.close();
    });
  }

  it('takes views, buffers of other realms and data: URLs', async () => {
    expectRange(openSourceSync(new DataView(bytes.buffer, 5, 9)).readSync(0, 9), bytes, 5, 9);
    expect(openSourceSync(runInNewContext('new ArrayBuffer(7)')).size).to.equal(7);
    await expectRead(await openSource(`data:audio/wav;base64,${slice(0, 99).toString('base64')}`), bytes, 3, 96);
  });

  it('opens what is empty', async () => {
    for (const input of [folder.write('empty', ''), new Blob([]), recordingSource(new Uint8Array(0))]) {
      expect((await readWhole(input)).size).to.equal(0);
    }
  });

  it('never fetches in a synchronous call, and quotes no secret', async () => {
    const server = await serve((request, response) => sendBytes(request, response, bytes));
    for (const start of [`http://me:SECRET@127.0.0.1:${server.port}`, 'http://127.0.0.1:99999', 's3://bucket']) {
      const error = expectError(() => openSourceSync(`${start}/a.wav?token=SECRET`), 'INVALID_ARGUMENT');
      expect(inspect(error)).not.to.contain('SECRET');
    }
    await fetch(server.origin, { headers: { range: 'bytes=0-0' } });
    expect(server.requests).to.have.length(1);
  });

  it('rejects what is no source, and bad options', () => {
    for (const input of [undefined, null, 5, '', {}, [1, 2], { size: -1, read: slice }, { size: 1n, read: slice }]) {
      expectError(() => openSourceSync(input), 'INVALID_ARGUMENT', /source/);
    }
    for (const options of [{ timeout: 0 }, { retries: 1.5 }, { retryDelay: NaN }, { cacheBytes: -1 }, { signal: 1 }]) {
      expectError(() => openSourceSync(bytes, options), 'INVALID_ARGUMENT', new RegExp(Object.keys(options)[0]));
    }
  });
});
