import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { openSource, readWhole } from '#internal/source/open.js';
import { expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { expectRead, noise } from './fixtures.js';

describe('HTTP requests', () => {
  const bytes = noise(100_000);
  const serve = useServers();
  const send = (request, response) => sendBytes(request, response, bytes);
  /** Sends the proper headers and the start of the body, and then calls `next`. */
  const sendStart = (next) => (request, response) => {
    response.end = (body) => response.write(body.subarray(0, 100), () => next(response, body));
    send(request, response);
  };

  const faults = {
    500: [(request, response) => response.writeHead(500).end('oops'), /status 500/],
    429: [(request, response) => response.writeHead(429).end(), /status 429/],
    'a dropped connection': [(request) => request.socket.destroy(), /connection failed/],
    'a dropped body': [sendStart((response) => response.destroy()), /connection failed/],
    'a silent server': [() => {}, /timed out/, 50],
    'a stalled body': [sendStart(() => {}), /timed out/, 50],
  };
  for (const [what, [fault, pattern, timeout]] of Object.entries(faults)) {
    it(`recover from ${what}`, async () => {
      const server = await serve((request, response, index) => (index % 2 ? send : fault)(request, response));
      const options = { retryDelay: 1, retries: 20, timeout };
      await expectRead(await openSource(server.origin, options), bytes, 50_000, 30_000);
      await expectRead(await readWhole(server.origin, options), bytes, 0, bytes.length);
    });

    it(`give up on ${what}`, async () => {
      const server = await serve(fault);
      const opening = openSource(server.origin, { retryDelay: 1, retries: 2, timeout });
      expect((await expectRejection(opening, 'IO', pattern)).message).to.contain('3 attempts');
      expect(server.requests.length).to.be.within(timeout ? 1 : 3, 3);
    });
  }

  it('do not repeat a 404', async () => {
    const server = await serve((request, response) => response.writeHead(404).end());
    await expectRejection(readWhole(`${server.origin}/a.wav`), 'IO', /a\.wav: .*404/);
    expect(server.requests).to.have.length(1);
  });

  it('back off, and wait as long as Retry-After says', async () => {
    const times = [];
    const server = await serve((request, response, index) => {
      times.push(performance.now());
      response.writeHead(503, { 'retry-after': [0, 0, 0, 0.4, 3600][index] }).end();
    });
    await expectRejection(openSource(server.origin, { retryDelay: 20, retries: 9 }), 'IO', /try again in 3600 s/);
    [20, 40, 80, 400].forEach((least, i) => expect(times[i + 1] - times[i]).to.be.above(least - 2));
  });

  it('understand Retry-After as a date', async () => {
    const headers = { 'retry-after': new Date(Date.now() + 7.2e6).toUTCString() };
    const server = await serve((request, response) => response.writeHead(429, headers).end());
    await expectRejection(openSource(server.origin), 'IO', /try again in 7\d{3} s/);
  });

  it('do not time out while a slow body keeps coming', async () => {
    const trickle = async (response, body) => {
      for (let at = 100; at < body.length; at += 10_000)
        (response.write(body.subarray(at, at + 10_000)), await sleep(50));
    };
    const server = await serve(sendStart(trickle));
    await expectRead(await readWhole(server.origin, { timeout: 400, retries: 0 }), bytes, 0, bytes.length);
  });

  it('end with their connection on an abort or close', async () => {
    for (const end of [(controller) => controller.abort(), (controller, source) => source.close()]) {
      const controller = new AbortController();
      let hungUp;
      const server = await serve((request, response, index) => {
        if (index === 0) return send(request, response);
        hungUp = once(response, 'close');
        end(controller, source);
      });
      const source = await openSource(server.origin, { signal: controller.signal });
      await expectRejection(source.read(50_000, 1), 'IO', /aborted|closed/);
      await hungUp;
    }
  });

  it('can be aborted while backing off', async () => {
    const server = await serve((request, response) => response.writeHead(503, { 'retry-after': 59 }).end());
    const error = await expectRejection(openSource(server.origin, { signal: AbortSignal.timeout(100) }), 'IO');
    expect(error.cause.name).to.equal('TimeoutError');
  });

  it("carry the caller's headers through redirects only until they leave the origin", async () => {
    const redirect = (response, location) => response.writeHead(302, { location }).end('moved');
    const home = await serve((request, response) => {
      if (request.url === '/back') send(request, response);
      else redirect(response, request.url === '/start' ? 'next' : `${away.origin}/away`);
    });
    const away = await serve((request, response) => redirect(response, `${home.origin}/back`));
    const headers = { authorization: 'a', cookie: 'b', 'x-api-key': 'c' };
    await expectRead(await openSource(`${home.origin}/start`, { headers }), bytes, 50_000, 10);
    const carried = (request) =>
      `${request.url} ${Object.keys(headers).filter((name) => request.headers[name]).length}`;
    expect(home.requests.map(carried)).to.eql(['/start 3', '/next 3', '/back 0', '/back 0']);
    expect(away.requests.map(carried)).to.eql(['/away 0']);
  });

  it('follow no redirect in a circle or out of HTTP', async () => {
    for (const [location, pattern] of [
      ['/', /more than 20 times/],
      ['data:,abc', /not an http/],
      ['http://[', /not an http/],
    ]) {
      const server = await serve((request, response) => response.writeHead(307, { location }).end());
      await expectRejection(openSource(server.origin), 'IO', pattern);
    }
  });

  it('use few connections for many sources, which may share a signal', async () => {
    const warnings = [];
    const listen = (warning) => warnings.push(warning);
    process.on('warning', listen);
    const server = await serve(send);
    const { signal } = new AbortController();
    const crop = async (_, i) => expectRead(await openSource(server.origin, { signal }), bytes, 50_000 + i, 10);
    await Promise.all(Array.from({ length: 200 }, crop)).finally(() => process.off('warning', listen));
    expect(new Set(server.requests.map(({ socket }) => socket)).size).to.be.at.most(64);
    expect(warnings).to.eql([]);
  });
});
