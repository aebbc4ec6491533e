import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { load, open } from 'tfjs-audio-io/core';
import { audio } from '../../dist/index.js';
import { expectRejection, take } from '../support/assertions.js';
import { expectAsReference, fixture, fixturePath } from '../support/fixtures.js';
import { useServers } from '../support/http-server.js';

const NAME = 'mp4/alac-16.m4a';

describe('load of a stream', () => {
  const serve = useServers();
  const bytes = fixture(NAME);

  async function* throughOneBuffer() {
    const buffer = Buffer.alloc(1000);
    for (let at = 0; at < bytes.length; at += 1000) yield buffer.subarray(0, bytes.copy(buffer, 0, at));
  }

  for (const [kind, make] of Object.entries({
    'a Node Readable': () => createReadStream(fixturePath(NAME), { highWaterMark: 999 }),
    'a ReadableStream': () => new Blob([bytes]).stream(),
    'a Response': () => new Response(bytes),
    'a generator that reuses its buffer': throughOneBuffer,
  })) {
    it(`takes ${kind}`, async () => {
      expectAsReference(take((await audio.load(make())).audio).data, NAME);
      expectAsReference((await (await open(make())).readAsync()).data, NAME);
      expect((await load(make(), { start: 10, stop: 30 })).samples).to.equal(20);
    });
  }

  it('stops at limits.bufferBytes, and cancels the stream', async () => {
    let isCancelled = false;
    const endless = new ReadableStream({ pull: (out) => out.enqueue(bytes), cancel: () => (isCancelled = true) });
    await expectRejection(load(endless, { limits: { bufferBytes: 1e6 } }), 'LIMIT', /limits.bufferBytes/);
    expect(isCancelled).to.equal(true);
  });

  it('is aborted while the stream stalls, and destroys it', async () => {
    const controller = new AbortController();
    const stalled = new Readable({ read: () => setImmediate(() => controller.abort()) });
    await expectRejection(load(stalled, { signal: controller.signal }), 'IO', /aborted/);
    expect(stalled.destroyed).to.equal(true);
  });

  it('reports a stream that fails, gives text or is taken', async () => {
    await expectRejection(load(createReadStream('no-such.wav')), 'IO', /stream failed.*ENOENT/);
    await expectRejection(load(createReadStream(fixturePath(NAME), 'utf8')), 'INVALID_ARGUMENT', /no encoding/);
    const response = new Response(bytes);
    await response.arrayBuffer();
    await expectRejection(load(response), 'INVALID_ARGUMENT', /has not been read/);
  });

  it("reports a Response's status or early end, and names its URL without the query", async () => {
    const { origin } = await serve(({ url }, response) => {
      if (url.startsWith('/gone')) response.writeHead(404).end('Not found');
      else if (url === '/text') response.end('Some text that is no audio at all');
      else
        response
          .writeHead(200, { 'content-length': bytes.length })
          .write(bytes.subarray(0, 999), () => response.destroy());
    });
    await expectRejection(load(await fetch(`${origin}/gone?key=secret`)), 'IO', /\/gone: .*status 404$/);
    await expectRejection(load(await fetch(`${origin}/text`)), 'UNKNOWN_FORMAT', /\/text: /);
    await expectRejection(load(await fetch(`${origin}/cut`)), 'IO', /\/cut: the stream failed/);
  });
});
