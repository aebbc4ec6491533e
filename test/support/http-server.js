// HTTP servers on loopback: a small one whose answers a test scripts, and nginx.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** The first and last byte that a request asks for of `size` bytes, or undefined if it asks for all. */
export function requestedRange(request, size) {
  const match = /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? '');
  return match ? [Number(match[1]), Math.min(Number(match[2]), size - 1)] : undefined;
}

/** Answers as an object store does. `range: null` sends everything; a header set to undefined is left out. */
export function sendBytes(request, response, bytes, { headers, range = requestedRange(request, bytes.length) } = {}) {
  if (range && range[0] >= bytes.length) {
    response.writeHead(416, { 'content-range': `bytes */${bytes.length}` }).end();
    return;
  }
  const body = range ? bytes.subarray(range[0], range[1] + 1) : bytes;
  const all = {
    'content-length': body.length,
    'content-range': range ? `bytes ${range[0]}-${range[1]}/${bytes.length}` : undefined,
    ...headers,
  };
  response.writeHead(range ? 206 : 200, Object.fromEntries(Object.entries(all).filter(([, v]) => v !== undefined)));
  response.end(body);
}

/** Starts a server that calls `handle(request, response, index)`, and records every request in `requests`. */
export async function startServer(handle) {
  const requests = [];
  const sockets = [];
  const server = createServer((request, response) => handle(request, response, requests.push(request) - 1));
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    requests,
    /** Everything sent so far, headers included. */
    bytesSent: () => sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0),
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/** In a suite, gives a `startServer` whose servers are closed after each test. */
export function useServers() {
  const servers = [];
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));
  return async (handle) => servers[servers.push(await startServer(handle)) - 1];
}

async function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

/** Serves the folder `root` with nginx. `directives` go into its server block. */
export async function startNginx(root, directives = '') {
  const probe = await startServer(() => {});
  await probe.close();
  const { port, origin } = probe;
  const prefix = mkdtempSync(join(tmpdir(), 'tfio-nginx-'));
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr error;
    ${userInfo().uid === 0 ? 'user root;' : ''}
    events {}
    http {
      ${temporaries.join(' ')}
      log_format counts '$status $bytes_sent';
      access_log access.log counts;
      server {
        listen 127.0.0.1:${port};
        root ${JSON.stringify(root)};
        location = /sync { access_log off; return 204; }
        ${directives}
      }
    }`,
  );
  const nginx = spawn('nginx', ['-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'], { stdio: 'pipe' });
  const exited = once(nginx, 'close');
  let errors = '';
  nginx.stderr.on('data', (text) => (errors += text));
  const close = async () => {
    nginx.kill();
    await exited;
    rmSync(prefix, { recursive: true });
  };
  while (nginx.exitCode === null && !(await isListening(port))) await sleep(10);
  if (nginx.exitCode !== null) {
    await close();
    throw new Error(`nginx did not start: ${errors}`);
  }
  let counted = 0;
  return {
    origin,
    close,
    /** The statuses and the bytes sent, headers included, of the requests since the last call. */
    async traffic() {
      // nginx has one thread, so it has logged every earlier response once it answers another request.
      await fetch(`${origin}/sync`);
      const lines = readFileSync(join(prefix, 'access.log'), 'utf8').split('\n').slice(counted, -1);
      counted += lines.length;
      const rows = lines.map((line) => line.split(' ').map(Number));
      return { statuses: rows.map(([status]) => status), bytes: rows.reduce((sum, [, sent]) => sum + sent, 0) };
    },
  };
}
