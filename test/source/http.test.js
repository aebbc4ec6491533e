import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { openSource, readWhole } from '#internal/source/open.js';
import { expectRejection } from '../support/assertions.js';
import { requestedRange, sendBytes, useServers } from '../support/http-server.js';
import { expectRead, noise } from './fixtures.js';

describe('an HTTP source', () => {
  const bytes = noise(300_000);
  const serve = useServers();
  const quick = { retryDelay: 1 };

  /** A server that answers its first request properly, and the others through `later`. */
  const serveThen = (later, first) =>
    serve((request, response, index) =>
      index === 0 ? sendBytes(request, response, bytes, first) : later(request, response, index),
    );

  async function expectWorks(server, options = quick) {
    const source = await openSource(`${server.origin}/a.wav`, options);
    expect(source.size).to.equal(bytes.length);
    for (const offset of [0, 200_000, 100_001, 280_000]) await expectRead(source, bytes, offset, 20_000);
    source.close();
  }

  it("sends only ranged GETs, with the query and the caller's headers", async () => {
    const server = await serve((request, response) => sendBytes(request, response, bytes));
    const source = await openSource(new URL(`${server.origin}/a%20b.wav?sig=x%2By`), { headers: { 'X-Key': 'k' } });
    await expectRead(source, bytes, 100_000, 10);
    expect(source.name).to.equal(`${server.origin}/a%20b.wav`);
    expect(server.requests.map(({ method, url, headers }) => [method, url, headers.range, headers['x-key']])).to.eql([
      ['GET', '/a%20b.wav?sig=x%2By', 'bytes=0-16383', 'k'],
      ['GET', '/a%20b.wav?sig=x%2By', 'bytes=100000-108191', 'k'],
    ]);
    expect(server.requests[0].headers['accept-encoding']).to.equal('identity');
  });

  it('downloads in one plain GET', async () => {
    const server = await serve((request, response) => sendBytes(request, response, bytes));
    await readWhole(server.origin, { headers: { range: 'bytes=0-1' } });
    expect(server.requests.map(({ headers }) => headers.range)).to.eql([undefined]);
  });

  it('uses credentials in the URL, and shows neither them nor the query nor a header', async () => {
    const server = await serveThen((request, response) => response.writeHead(403).end());
    const url = `http://me:SECRET%40@127.0.0.1:${server.port}/a.wav?sig=SECRET#SECRET`;
    const source = await openSource(url, { headers: { 'x-key': 'SECRET' } });
    expect(server.requests[0].headers.authorization).to.equal(`Basic ${btoa('me:SECRET@')}`);
    const shown = [
      source,
      await expectRejection(source.read(100_000, 1), 'IO', /a\.wav: .*403.*expired/),
      await expectRejection(openSource(url, { headers: { key: 'SECRET\nx' } }), 'INVALID_ARGUMENT', /headers/),
    ];
    expect(inspect(shown, { depth: 20, showHidden: true })).not.to.contain('SECRET');
    expect(server.requests).to.have.length(2);
  });

  describe('with a server that', () => {
    const answering = (choose) =>
      serve((request, response) => {
        const asked = requestedRange(request, bytes.length);
        sendBytes(request, response, bytes, choose(...(asked ?? [])));
      });

    it('ignores Range, downloads once', async () => {
      const server = await answering(() => ({ range: null }));
      await expectWorks(server);
      expect(server.requests).to.have.length(1);
    });

    it('starts to ignore Range', async () => {
      await expectWorks(await serveThen((request, response) => sendBytes(request, response, bytes, { range: null })));
    });

    it('widens ranges', async () => {
      await expectWorks(await answering((first) => ({ range: [first - (first % 65_536), bytes.length - 1] })));
    });

    it('caps ranges', async () => {
      await expectWorks(await answering((first, last) => ({ range: [first, Math.min(last, first + 4999)] })));
    });

    it('does not state the size, or hides Content-Range', async () => {
      const open = (first, last) => ({ headers: { 'content-range': last && `bytes ${first}-${last}/*` } });
      await expectWorks(await answering(open));
      await expectWorks(await answering(() => ({ headers: { 'content-range': undefined } })));
      await expectWorks(
        await answering(() => ({ headers: { 'content-range': undefined, 'content-length': undefined } })),
      );
    });

    it('stores the object compressed', async () => {
      const headers = { 'content-encoding': 'gzip' };
      await expectWorks(await serve((request, response) => sendBytes(request, response, gzipSync(bytes), { headers })));
    });

    it('holds an empty or a tiny object', async () => {
      for (const size of [0, 5]) {
        const server = await serve((request, response) => sendBytes(request, response, bytes.subarray(0, size)));
        const source = await openSource(server.origin);
        expect(source.size).to.equal(size);
        await expectRead(source, bytes, 0, size);
      }
    });

    const wrongAnswers = {
      'sends a later range': [{ range: [100_001, 110_000] }, /sent bytes 100001-110000 when asked for 100000-108191/],
      'sends an earlier range': [{ range: [0, 8191] }, /sent bytes 0-8191/],
      'garbles Content-Range': [{ headers: { 'content-range': 'bytes many' } }, /cannot be parsed/],
      'sends another length unlabelled': [{ range: [0, 9], headers: { 'content-range': undefined } }, /sent 10 bytes/],
      'sends more than it announces': [
        { range: [0, 9999], headers: { 'content-range': 'bytes 100000-108191/300000' } },
        /more than/,
      ],
      'sends less than it announces': [
        { range: [0, 99], headers: { 'content-range': 'bytes 100000-108191/300000' } },
        /ended 8092 bytes early/,
      ],
    };
    for (const [what, [answer, pattern]] of Object.entries(wrongAnswers)) {
      it(`${what}, fails`, async () => {
        const server = await serveThen((request, response) => sendBytes(request, response, bytes, answer));
        await expectRejection((await openSource(server.origin, quick)).read(100_000, 10), 'IO', pattern);
      });
    }

    it('sends more than may be held, fails', async () => {
      const limits = { bufferBytes: 1e5 };
      const plain = await answering(() => ({ range: null }));
      await expectRejection(openSource(plain.origin, { limits }), 'LIMIT', /without ranges.*bufferBytes/);
      const headers = { 'content-encoding': 'gzip' };
      const bomb = await serve((q, r) => sendBytes(q, r, gzipSync(new Uint8Array(1e6)), { headers }));
      await expectRejection(readWhole(bomb.origin, { limits }), 'LIMIT', /bufferBytes/);
    });
  });

  describe('whose object changes', () => {
    const [monday, tuesday] = ['Mon, 01 Jan 2024 00:00:00 GMT', 'Tue, 02 Jan 2024 00:00:00 GMT'];
    const changes = [
      ['ETag', { etag: '"a"' }, { etag: '"b"' }, bytes],
      ['Last-Modified', { 'last-modified': monday }, { 'last-modified': tuesday }, bytes],
      ['size went from 300000 to 299999', {}, {}, bytes.subarray(1)],
      ['shorter', {}, {}, bytes.subarray(0, 10)],
    ];
    for (const [what, before, headers, content] of changes) {
      it(`fails: ${what}`, async () => {
        const server = await serveThen((q, r) => sendBytes(q, r, content, { headers }), { headers: before });
        const source = await openSource(server.origin);
        await expectRejection(source.read(100_000, 10), 'IO', new RegExp(`changed on the server.*${what}`));
        expect(server.requests).to.have.length(2);
      });
    }

    it('trusts an equal ETag over the dates of replicas', async () => {
      const later = (q, r) => sendBytes(q, r, bytes, { headers: { etag: 'W/"a"', 'last-modified': tuesday } });
      await expectWorks(await serveThen(later, { headers: { etag: '"a"', 'last-modified': monday } }));
    });
  });
});
