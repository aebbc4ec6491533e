import { AudioError, messageOf } from '../common/errors.js';
import { Gate } from './gate.js';
import { Lifetime } from './lifetime.js';
import type { SourceSettings } from './options.js';
import { displayName, isHttp, withoutSecrets } from './url.js';

const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
/** The longest pause before a retry. A server that asks for more is not waited for. */
const MAX_RETRY_DELAY = 60_000;
/** Timers take a 32-bit delay. */
const MAX_TIMER_DELAY = 2 ** 31 - 1;

const ADVICE: Record<number, string> = {
  401: '. Pass credentials in the headers option',
  403: '. Check the credentials, and that a signed URL has not expired',
  404: '. Check the URL',
};

/** Each request holds a socket, and thousands of sources may be read at once. */
const requests = new Gate(32);

/** A failure that may not recur. */
export class Setback extends Error {
  constructor(
    reason: string,
    /** Milliseconds that the server asked us to wait. */
    readonly retryAfter = 0,
  ) {
    super(reason);
  }
}

/** A response with status 200, 206 or 416. */
export interface Reply {
  status: number;
  headers: Headers;
  /** The next piece of the body, or undefined at its end. What is left unread is cancelled. */
  next(): Promise<Uint8Array | undefined>;
}

function retryAfter(headers: Headers): number {
  const value = headers.get('retry-after') ?? '';
  return (/^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

/** The caller's headers, with the URL's user and password, which `fetch` refuses, as basic authentication. */
function callerHeaders(url: URL, given: SourceSettings['headers']): Headers {
  let headers: Headers;
  try {
    headers = new Headers(given);
  } catch {
    // The platform's message would quote the value, which may be a secret.
    throw new AudioError('INVALID_ARGUMENT', 'headers must map valid HTTP header names to one line of Latin-1 text');
  }
  headers.delete('range');
  if ((url.username || url.password) && !headers.has('authorization')) {
    const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    headers.set('authorization', `Basic ${btoa(bytes)}`);
  }
  return headers;
}

function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/** GET requests for one URL, with redirects, time-outs and retries. It never sends HEAD: URLs are signed for GET. */
export class HttpClient {
  readonly lifetime: Lifetime;
  // These three are private at run time too, so that logging a source shows no secret.
  readonly #url: URL;
  readonly #headers: Headers;
  readonly #settings: SourceSettings;

  constructor(url: URL, settings: SourceSettings) {
    this.lifetime = new Lifetime(displayName(url), settings.signal);
    this.#url = withoutCredentials(url);
    this.#headers = callerHeaders(url, settings.headers);
    this.#settings = settings;
  }

  /** Requests `range` (`first-last`) or everything. `consume` runs once an attempt, and may throw a `Setback`. */
  async get<T>(range: string | undefined, consume: (reply: Reply) => Promise<T>): Promise<T> {
    const { retries, retryDelay } = this.#settings;
    for (let failures = 0; ; failures++) {
      try {
        return await this.lifetime.race(requests.run(() => this.attempt(range, consume)));
      } catch (error) {
        if (!(error instanceof Setback)) throw error;
        if (error.retryAfter > MAX_RETRY_DELAY) {
          throw this.lifetime.error(`${error.message}, and to try again in ${Math.ceil(error.retryAfter / 1000)} s`);
        }
        if (failures === retries) {
          throw this.lifetime.error(`${error.message}${retries > 0 ? `. Gave up after ${retries + 1} attempts` : ''}`);
        }
        // Jitter keeps readers that failed together from returning together.
        const backOff = Math.min(retryDelay * 2 ** failures * (1 + Math.random() / 2), MAX_RETRY_DELAY);
        await this.pause(Math.max(backOff, error.retryAfter));
      }
    }
  }

  private async pause(milliseconds: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      await this.lifetime.race(new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))));
    } finally {
      clearTimeout(timer);
    }
  }

  private async attempt<T>(range: string | undefined, consume: (reply: Reply) => Promise<T>): Promise<T> {
    this.lifetime.check();
    const controller = new AbortController();
    try {
      const { status, headers, body } = await this.follow(range, controller.signal);
      const answer = `the server answered with HTTP status ${status}`;
      if (status === 408 || status === 429 || status >= 500) throw new Setback(answer, retryAfter(headers));
      if (status !== 200 && !(range && (status === 206 || status === 416))) {
        throw this.lifetime.error(`${answer}${ADVICE[status] ?? ''}`);
      }
      const reader = body?.getReader();
      return await consume({ status, headers, next: async () => reader && (await this.wait(reader.read())).value });
    } finally {
      controller.abort();
    }
  }

  /** Follows redirects by hand: `fetch` would take every header but Authorization along to another origin. */
  private async follow(range: string | undefined, signal: AbortSignal): Promise<Response> {
    const send = (url: URL, isTrusted: boolean, redirect: RequestRedirect): Promise<Response> => {
      const headers = new Headers(isTrusted ? this.#headers : undefined);
      if (range) headers.set('range', `bytes=${range}`);
      // Browsers queue concurrent requests for one URL behind their cache, and may answer from an older version.
      const cache = range && 'location' in globalThis ? 'no-store' : 'default';
      return this.wait(fetch(url, { headers, redirect, signal, cache }));
    };
    let url = this.#url;
    let isTrusted = true;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      let response = await send(url, isTrusted, 'manual');
      let location = REDIRECT_STATUSES.includes(response.status) ? response.headers.get('location') : null;
      if (response.type === 'opaqueredirect') {
        // A browser hides the target. Go there bare, and come back with the headers if it is the same origin.
        response = await send(url, false, 'follow');
        const needsHeaders = [...this.#headers].length > 0 && response.redirected;
        location = needsHeaders && new URL(response.url).origin === url.origin ? response.url : null;
      }
      if (location === null) return response;
      response.body?.cancel().catch(() => {});
      const target = URL.canParse(location, url) ? new URL(location, url) : undefined;
      if (!target || !isHttp(target)) throw this.lifetime.error('the server redirected to what is not an http(s) URL');
      isTrusted &&= target.origin === url.origin;
      url = withoutCredentials(target);
    }
    throw this.lifetime.error(`the server redirected more than ${MAX_REDIRECTS} times`);
  }

  /** Waits for the network, for no longer than the time-out. */
  private async wait<T>(work: Promise<T>): Promise<T> {
    const { timeout } = this.#settings;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timed = new Promise<T>((resolve, reject) => {
      const expire = (): void => reject(new Setback(`timed out: the server sent nothing for ${timeout} ms`));
      // Decoding may have blocked the thread for that long. One more turn of the event loop delivers what has arrived.
      timer = setTimeout(() => (timer = setTimeout(expire, 1)), Math.min(timeout, MAX_TIMER_DELAY));
      work.then(resolve, (error: Error) => {
        const detail = messageOf(error.cause ?? error) || messageOf(error);
        reject(new Setback(`the connection failed (${withoutSecrets(detail)})`));
      });
    });
    try {
      return await this.lifetime.race(timed);
    } finally {
      clearTimeout(timer);
    }
  }
}
