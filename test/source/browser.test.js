import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { sendBytes, useServers } from '../support/http-server.js';
import { needs } from '../support/tools.js';
import { noise, useFolder } from './fixtures.js';

/** Runs in the page. */
async function readEach(away) {
  const { openSource } = await import('/modules/source/open.js');
  const headers = { 'x-key': 'k' };
  const sources = {
    relative: ['audio'],
    hiddenRange: [`${away}/audio`],
    redirectedHome: ['/to-home', { headers }],
    redirectedAway: ['/to-away', { headers }],
    file: [new File([await (await fetch('audio')).blob()], 'a.wav')],
    path: ['file:///a.wav'],
  };
  const results = {};
  for (const [name, [input, options]] of Object.entries(sources)) {
    results[name] = await openSource(input, { ...options, retries: 0 })
      .then(async (source) => [source.size, ...(await source.read(200_000, 4))])
      .catch((error) => error.message);
  }
  await fetch('/results', { method: 'POST', body: JSON.stringify(results) });
}

describe('sources in a browser', () => {
  const bytes = noise(300_000);
  const serve = useServers();
  const profile = useFolder();

  it('reads relative and cross-origin URLs, and keeps headers from another origin', async function () {
    needs(this, 'chromium');
    const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' };
    const away = await serve((request, response) => sendBytes(request, response, bytes, { headers: cors }));
    const imports = Object.fromEntries(
      ['file', 'http/transport'].map((name) => [`#platform/source/${name}`, `/modules/source/${name}.browser.js`]),
    );
    const page = `<script type="importmap">${JSON.stringify({ imports })}</script>
      <script type="module">(${readEach})(${JSON.stringify(away.origin)})</script>`;
    let report;
    const reported = new Promise((resolve) => (report = resolve));
    const home = await serve((request, response) => {
      const { url, headers } = request;
      const redirects = { '/to-home': '/private', '/to-away': `${away.origin}/audio` };
      if (url === '/results') report(json(request));
      else if (url === '/') response.writeHead(200, { 'content-type': 'text/html' }).end(page);
      else if (url in redirects) response.writeHead(302, { location: redirects[url] }).end();
      else if (url === '/audio' || (url === '/private' && headers['x-key'])) sendBytes(request, response, bytes);
      else if (!/^\/modules(\/[\w-]+)+[\w.]+$/.test(url)) response.writeHead(401).end();
      else {
        response.writeHead(200, { 'content-type': 'text/javascript' });
        response.end(readFileSync(new URL(`../../.cache${url}`, import.meta.url)));
      }
    });
    const flags = [
      '--headless',
      '--no-sandbox',
      '--disable-gpu',
      '--disable-background-networking',
      '--no-proxy-server',
    ];
    const loopbackOnly = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
    const browser = spawn('chromium', [...flags, loopbackOnly, `--user-data-dir=${profile.path}`, home.origin], {
      timeout: 40_000,
    });
    browser.stderr.resume();
    const closed = once(browser, 'close');
    const results = await Promise.race([reported, closed]);
    browser.kill();
    await closed;

    const right = [bytes.length, ...bytes.subarray(200_000, 200_004)];
    const { path, ...others } = results;
    expect(others).to.eql({
      relative: right,
      hiddenRange: right,
      redirectedHome: right,
      redirectedAway: right,
      file: right,
    });
    expect(path).to.match(/a browser cannot open paths/);
    expect(away.requests.filter(({ headers }) => headers['x-key'])).to.eql([]);
  });
});
