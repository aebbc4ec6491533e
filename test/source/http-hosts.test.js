import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { quotaWait, retryAfter } from '#internal/source/http/rate-limit.js';
import { openSource, readWhole } from '#internal/source/open.js';
import { audio } from '../../dist/index.js';
import { indicesOf, wav } from '../data/clips.js';
import { expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { needs, run } from '../support/tools.js';
import { expectRead, noise } from './fixtures.js';

const bytes = noise(1_000_000);
const send = (request, response) => sendBytes(request, response, bytes);

/** Runs `use` with these environment variables. */
async function withVariables(variables, use) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return await use();
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

describe('a dataset host', () => {
  const serve = useServers();

  for (const status of [401, 403]) {
    it(`is asked for its redirect once, and again when the target answers ${status}`, async () => {
      let signature = 1;
      const store = await serve((request, response) =>
        request.url.endsWith(`=${signature}`) ? send(request, response) : response.writeHead(status).end(),
      );
      const hub = await serve((_, response) =>
        response.writeHead(302, { location: `${store.origin}/a?signature=${signature}` }).end(),
      );
      const source = await openSource(hub.origin, { headers: { authorization: 'secret' } });
      for (const offset of [900_000, 300_000, 600_000]) await expectRead(source, bytes, offset, 10);
      expect(hub.requests).to.have.length(1);
      signature++;
      for (const offset of [450_000, 750_000]) await expectRead(source, bytes, offset, 10);
      expect(hub.requests).to.have.length(2);
      expect(store.requests.filter(({ headers }) => headers.authorization)).to.eql([]);
      source.close();
    });
  }

  for (const workers of [0, 2]) {
    it(`is asked once an epoch for many crops of one URL, and once more on expiry, with ${workers} workers`, async () => {
      const [recording, expiresAfter] = [wav(0, 30_000), 25];
      const store = await serve((request, response, index) =>
        request.url === '/1' && index >= expiresAfter
          ? response.writeHead(403).end()
          : sendBytes(request, response, recording),
      );
      const hub = await serve((_, response, index) =>
        response.writeHead(302, { location: `${store.origin}/${index + 1}` }).end(),
      );
      const crops = audio.dataset(Array(40).fill(hub.origin), { workers, desiredSamples: 100, randomCrop: true });
      expect(await indicesOf(crops)).to.have.length(40);
      expect(hub.requests).to.have.length(2);
      await indicesOf(crops);
      expect(hub.requests).to.have.length(3);
    });
  }

  it('is asked again by each new opening, as the URL may lead elsewhere by then', async () => {
    const server = await serve((request, response, index) =>
      request.url === '/latest' ? response.writeHead(302, { location: `/${index}` }).end() : response.end(request.url),
    );
    const { signal } = new AbortController();
    for (let i = 0; i < 2; i++) await readWhole(`${server.origin}/latest`, { signal });
    expect(server.requests.map(({ url }) => url)).to.eql(['/latest', '/0', '/latest', '/2']);
  });

  it('may send a Location in raw UTF-8', async () => {
    const location = Buffer.from('/größe/音.wav').toString('latin1');
    const server = await serve((request, response, index) =>
      index === 0 ? response.writeHead(302, { location }).end() : send(request, response),
    );
    await readWhole(server.origin);
    expect(server.requests[1].url).to.equal(encodeURI('/größe/音.wav'));
  });

  it('gets headers from a function, which is told when they were refused', async () => {
    let [valid, held] = [1, 1];
    const server = await serve((request, response) =>
      request.headers.authorization === `Bearer ${valid}` ? send(request, response) : response.writeHead(401).end(),
    );
    const headers = async ({ refused }) => ({ authorization: `Bearer ${refused ? ++held : held}` });
    const source = await openSource(server.origin, { headers });
    valid++;
    await expectRead(source, bytes, 500_000, 10);
    valid = 0;
    await expectRejection(source.read(900_000, 10), 'IO', /status 401/);
    expect(server.requests.map(({ headers }) => headers.authorization.at(-1)).join('')).to.equal('11223');
    source.close();
  });

  it('is not asked when the headers function fails or hangs', async () => {
    const server = await serve(send);
    const failing = () => Promise.reject(new Error('no token'));
    await expectRejection(readWhole(server.origin, { headers: failing }), 'IO', /headers function failed: no token/);
    const hanging = { headers: () => new Promise(() => {}), timeout: 20, retries: 0 };
    await expectRejection(readWhole(server.origin, hanging), 'IO', /headers function gave nothing/);
    expect(server.requests).to.eql([]);
  });

  for (const status of [200, 429]) {
    it(`is left alone until the quota that a ${status} reports is renewed`, async () => {
      const times = [];
      const server = await serve((request, response, index) => {
        times.push(Date.now());
        if (index > 0) send(request, response);
        else response.writeHead(status, { ratelimit: '"resolvers";r=0;t=1' }).end();
      });
      while (times.length < 2) await readWhole(server.origin, { retryDelay: 1 });
      expect(times[1] - times[0]).to.be.at.least(990);
    });
  }

  it('costs a request no retry while its quota goes to our other requests, but does if it serves none', async () => {
    let renewal = 0;
    const server = await serve((request, response) => {
      const headers = { ratelimit: '"resolvers";r=0;t=1' };
      if (Date.now() < renewal) return response.writeHead(429, headers).end();
      renewal = Date.now() + 900;
      return sendBytes(request, response, wav(0), { headers });
    });
    const read = () => readWhole(server.origin, { retries: 1, retryDelay: 1 });
    expect(await Promise.all([read(), read(), read()])).to.have.length(3);
    renewal = Infinity;
    await expectRejection(read(), 'IO', /429. Gave up after 2 attempts/);
  }).timeout(15_000);

  it('is not waited for if that would take an hour', async () => {
    const server = await serve((_, response) => response.writeHead(429, { ratelimit: '"day";r=0;t=3600' }).end());
    await expectRejection(readWhole(server.origin), 'IO', /try again in 3600 s/);
  });

  it('may write its quota in the form of any draft', () => {
    const waits = [
      { ratelimit: '"burst";r=5;t=1, "daily";r=0;t=7' },
      { ratelimit: 'limit=100, remaining=0, reset=7' },
      { 'ratelimit-remaining': '0', 'ratelimit-reset': '7' },
      { ratelimit: '"api";r=10;t=7' },
    ].map((headers) => quotaWait(new Headers(headers)));
    expect(waits).to.eql([7000, 7000, 7000, 0]);
  });

  it('means GMT by each form of date, wherever we are', () =>
    withVariables({ TZ: 'Asia/Tokyo' }, () => {
      for (const date of [
        'Sun, 06 Nov 2044 08:49:37 GMT',
        'Sunday, 06-Nov-44 08:49:37 GMT',
        'Sun Nov  6 08:49:37 2044',
      ]) {
        const wait = retryAfter(new Headers({ 'retry-after': date }));
        expect(Date.now() + wait, date).to.be.closeTo(Date.UTC(2044, 10, 6, 8, 49, 37), 1000);
      }
    }));
});

describe('the route of a request', () => {
  const serve = useServers();

  it('is through HTTP_PROXY, with its credentials, unless NO_PROXY names the host', async () => {
    const [origin, proxy] = [await serve(send), await serve(send)];
    const http_proxy = `http://user:p%40ss@127.0.0.1:${proxy.port}`;
    await withVariables({ http_proxy, no_proxy: '.0.1:1', NO_PROXY: '' }, () => readWhole(`${origin.origin}/a.wav`));
    expect(proxy.requests.map(({ url, headers }) => [url, headers.host, headers['proxy-authorization']])).to.eql([
      [`${origin.origin}/a.wav`, `127.0.0.1:${origin.port}`, `Basic ${btoa('user:p@ss')}`],
    ]);
    await withVariables({ http_proxy, no_proxy: 'localhost, 127.0.0.1' }, () => readWhole(origin.origin));
    expect([proxy.requests.length, origin.requests.length]).to.eql([1, 1]);
    await withVariables({ http_proxy, no_proxy: '::1/128,127.0.0.0/8' }, () => readWhole(origin.origin));
    expect([proxy.requests.length, origin.requests.length]).to.eql([1, 2]);
    await withVariables({ http_proxy, no_proxy: '127.0.1.0/24,127.0.0.0/99' }, () => readWhole(origin.origin));
    expect([proxy.requests.length, origin.requests.length]).to.eql([2, 2]);
  });

  it('is through a tunnel of HTTPS_PROXY, with the certificate checked', async function () {
    needs(this, 'openssl');
    const folder = mkdtempSync(join(tmpdir(), 'tfio-tls-'));
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
    const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
    run('openssl', ['req', '-x509', '-newkey', 'ed25519', '-nodes', '-keyout', key, '-out', cert, ...subject]);
    const origin = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, send).listen(0, '127.0.0.1');
    const tunnels = [];
    const proxy = createServer().listen(0, '127.0.0.1');
    proxy.on('connect', ({ url }, client) => {
      tunnels.push(url);
      const far = connect(origin.address().port, '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
      for (const socket of [client, far]) socket.on('error', () => {});
      client.pipe(far).pipe(client);
    });
    await Promise.all([once(origin, 'listening'), once(proxy, 'listening')]);
    const host = `127.0.0.1:${origin.address().port}`;
    const script = `import { readWhole } from '${import.meta.resolve('#internal/source/open.js')}';
      console.log(await readWhole('https://${host}/', { retries: 0 }).then(({ size }) => size, ({ message }) => message));`;
    const fetched = async (trusted) => {
      const env = { HTTPS_PROXY: `127.0.0.1:${proxy.address().port}`, NODE_EXTRA_CA_CERTS: trusted };
      return (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { env })).stdout;
    };
    try {
      expect(await fetched(cert)).to.equal(`${bytes.length}\n`);
      expect(await fetched(undefined)).to.match(/self.signed certificate/);
      expect(tunnels).to.eql([host, host]);
    } finally {
      for (const server of [origin, proxy]) server.close().closeAllConnections();
      rmSync(folder, { recursive: true });
    }
  });

  it("keeps to the program's dispatcher, without that one's time-outs when ours is longer", async () => {
    const server = await serve(send);
    await readWhole(server.origin);
    const key = Symbol.for(`undici.globalDispatcher.${parseInt(process.versions.undici) >= 8 ? 2 : 1}`);
    const direct = globalThis[key];
    const seen = [];
    globalThis[key] = { dispatch: (request, handler) => (seen.push(request), direct.dispatch(request, handler)) };
    try {
      await withVariables({ http_proxy: server.origin }, () => readWhole(server.origin, { timeout: Infinity }));
    } finally {
      globalThis[key] = direct;
    }
    expect(seen).to.have.length(1);
    expect(seen[0]).to.include({ path: '/', headersTimeout: 0, bodyTimeout: 0 });
  });
});
