// Node's fetch ignores HTTPS_PROXY, and gives up after 300 s of silence. Both are its dispatcher's doing. The undici
// package has dispatchers for this, but a second copy of it would be loaded and bundled for these few lines.
import { once } from 'node:events';
import { BlockList, isIP, type Socket } from 'node:net';
import { AudioError } from '../../common/errors.js';
import { basicAuthentication } from './request-headers.js';

interface Dispatcher {
  dispatch(request: { path: string; headers?: object }, handler: unknown): boolean;
}
type Connected = (error: Error | null, socket: Socket | null) => void;
type AgentClass = new (options: { connect(target: URL, done: Connected): void }) => Dispatcher;

const FETCH_TIMEOUT = 300_000;
/** The connections of a proxy that never answers are given up after this long, and then retried like any other. */
const TUNNEL_TIMEOUT = 30_000;

const tunnels = new Map<string, Dispatcher>();

const variable = (name: string): string => process.env[name] || process.env[name.toUpperCase()] || '';
const portOf = ({ port, protocol }: URL): string => port || (protocol === 'https:' ? '443' : '80');
const bare = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

/** Whether a host is an address within a block such as `10.0.0.0/8`. */
function isWithin(host: string, block: string): boolean {
  const [, address = '', bits] = /^(.+)\/(\d+)$/.exec(block) ?? [];
  const version = isIP(address);
  if (version === 0 || isIP(host) !== version || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const [list, family] = [new BlockList(), version === 4 ? 'ipv4' : 'ipv6'] as const;
  list.addSubnet(address, Number(bits), family);
  return list.check(host, family);
}

/** Whether NO_PROXY names a URL's host or a domain above it, with its port or none, or a block that holds its address. */
function isExempt(url: URL): boolean {
  const names = [bare(url.hostname), url.hostname, `${url.hostname}:${portOf(url)}`];
  return variable('no_proxy')
    .toLowerCase()
    .split(/[\s,]+/)
    .map((entry) => entry.replace(/^\*?\./, ''))
    .some(
      (entry) =>
        entry === '*' || isWithin(names[0], entry) || (entry && names.some((name) => `.${name}`.endsWith(`.${entry}`))),
    );
}

function proxyFor(url: URL): URL | undefined {
  const name = `${url.protocol.slice(0, -1)}_proxy`;
  const text = variable(name);
  if (!text || isExempt(url)) return undefined;
  const address = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  return undefined;
}

const credentialsOf = (proxy: URL): Record<string, string> =>
  proxy.username || proxy.password ? { 'proxy-authorization': basicAuthentication(proxy) } : {};

/** A TLS connection to `target` through the proxy's CONNECT. */
async function tunnel(proxy: URL, target: URL): Promise<Socket> {
  const [tls, { request }] = await Promise.all([
    import('node:tls'),
    proxy.protocol === 'https:' ? import('node:https') : import('node:http'),
  ]);
  const path = `${target.hostname}:${portOf(target)}`;
  const headers = { host: path, ...credentialsOf(proxy) };
  const signal = AbortSignal.timeout(TUNNEL_TIMEOUT);
  const asking = request(proxy.origin, { method: 'CONNECT', path, headers, agent: false }).end();
  let socket: Socket | undefined;
  try {
    asking.on('socket', (opened) => opened.unref());
    const [{ statusCode }, opened] = await once(asking, 'connect', { signal });
    socket = opened;
    if (statusCode !== 200) throw new AudioError('IO', `the proxy answered with HTTP status ${statusCode}`);
    const host = bare(target.hostname);
    socket = tls.connect({ socket, host, servername: isIP(host) ? undefined : host });
    await once(socket, 'secureConnect', { signal });
    return socket.ref();
  } catch (error) {
    asking.on('error', () => {}).destroy();
    socket?.destroy();
    throw error;
  }
}

function through(proxy: URL, url: URL, direct: Dispatcher): Dispatcher {
  if (url.protocol === 'http:') {
    return {
      dispatch(request, handler) {
        const headers = { ...request.headers, host: url.host, ...credentialsOf(proxy) };
        const forwarded = { ...request, origin: proxy.origin, path: url.origin + request.path, headers };
        return direct.dispatch(forwarded, handler);
      },
    };
  }
  const connect = (target: URL, done: Connected): void =>
    void tunnel(proxy, target).then(
      (socket) => done(null, socket),
      (error: Error) => done(error, null),
    );
  const agent = tunnels.get(proxy.href) ?? new (direct.constructor as AgentClass)({ connect });
  tunnels.set(proxy.href, agent);
  return agent;
}

/** What `fetch` needs besides the request, to use the environment's proxy and to leave time-outs to us. */
export function transportFor(url: URL, timeout: number): RequestInit {
  const { undici = '0', bun, deno } = process.versions;
  const key = Symbol.for(`undici.globalDispatcher.${parseInt(undici) >= 8 ? 2 : 1}`);
  const direct = (globalThis as Record<symbol, Dispatcher | undefined>)[key];
  // Bun and Deno read the variables themselves.
  if (!direct || bun || deno) return {};
  // Any other class of dispatcher is the program's own choice of route.
  const proxy = direct.constructor.name === 'Agent' ? proxyFor(url) : undefined;
  if (!proxy && timeout < FETCH_TIMEOUT) return {};
  const route = proxy ? through(proxy, url, direct) : direct;
  const untimed = { headersTimeout: 0, bodyTimeout: 0 };
  const dispatcher: Dispatcher = {
    dispatch: (request, handler) => route.dispatch({ ...request, ...untimed }, handler),
  };
  return { dispatcher } as RequestInit;
}
