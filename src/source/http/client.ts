import { transportFor } from '#platform/source/http/transport';
import { messageOf, withSource } from '../../common/errors.js';
import { Gate } from '../gate.js';
import { Lifetime } from '../lifetime.js';
import type { SourceSettings } from '../options.js';
import { displayName, isHttp, withoutSecrets } from '../url.js';
import { admitted, MAX_QUOTA_WAIT, noteQuota, quotaWait, retryAfter, waitForQuota } from './rate-limit.js';
import { redirectOf, MAX_REDIRECTS, type Route, routeTo, type Destination, withoutCredentials } from './redirects.js';
import { headerSource } from './request-headers.js';
import { MAX_RETRY_DELAY, Setback } from './setback.js';

const ADVICE: Record<number, string> = {
  401: '. Pass credentials in the headers option',
  403: '. Check the credentials, and that a signed URL has not expired',
  404: '. Check the URL',
};

/** Each request holds a socket, and thousands of sources may be read at once. */
const requests = new Gate(32);

/** A response with status 200, 206 or 416. */
export interface Reply {
  status: number;
  headers: Headers;
  /** The next piece of the body, or undefined at its end. What is left unread is cancelled. */
  next(): Promise<Uint8Array | undefined>;
}

const isPassing = (status: number): boolean => status === 408 || status === 429 || status >= 500;
const isRefusal = (status: number): boolean => status === 401 || status === 403;

function discard({ body }: Response): void {
  body?.cancel().catch(() => {});
}

/** GET requests for one URL, with redirects, time-outs and retries. It never sends HEAD: URLs are signed for GET. */
export class HttpClient {
  readonly lifetime: Lifetime;
  // These are private at run time too, so that logging a source shows no secret.
  readonly #url: URL;
  readonly #headers: (refused: boolean) => Promise<Headers>;
  readonly #settings: SourceSettings;
  readonly #route: Route;

  constructor(url: URL, settings: SourceSettings) {
    this.lifetime = new Lifetime(displayName(url), settings.signal);
    this.#url = withoutCredentials(url);
    this.#headers = headerSource(url, settings.headers);
    this.#settings = settings;
    this.#route = routeTo(url, settings.signal);
  }

  /** Requests `range` (`first-last`) or everything. `consume` runs once an attempt, and may throw a `Setback`. */
  async get<T>(range: string | undefined, consume: (reply: Reply) => Promise<T>): Promise<T> {
    const { retries, retryDelay } = this.#settings;
    for (let failures = 0, admittedBefore = Infinity; ; failures++) {
      const { origin } = this.#route.target?.url ?? this.#url;
      try {
        const held = waitForQuota(origin);
        if (held > 0) await this.pause(held);
        return await this.lifetime.race(requests.run(() => this.attempt(range, consume)));
      } catch (error) {
        if (!(error instanceof Setback)) throw error;
        if (error.retryAfter > error.patience) {
          throw this.lifetime.error(`${error.message}, and to try again in ${Math.ceil(error.retryAfter / 1000)} s`);
        }
        // To lose a renewed quota to our own other requests is to wait in line, and no failure.
        if (error.patience === MAX_QUOTA_WAIT && admitted(origin) > admittedBefore) failures--;
        admittedBefore = admitted(origin);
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
      const { status, headers, body } = await this.respond(range, controller.signal);
      const answer = `the server answered with HTTP status ${status}`;
      if (isPassing(status)) {
        const [asked, quota] = [retryAfter(headers), quotaWait(headers)];
        throw new Setback(answer, Math.max(asked, quota), quota > 0 ? MAX_QUOTA_WAIT : MAX_RETRY_DELAY);
      }
      if (status !== 200 && !(range && (status === 206 || status === 416))) {
        throw this.lifetime.error(`${answer}${ADVICE[status] ?? ''}`);
      }
      const reader = body?.getReader();
      return await consume({ status, headers, next: async () => reader && (await this.wait(reader.read())).value });
    } finally {
      controller.abort();
    }
  }

  /** Goes back to the first URL if a signed target has expired, and asks for fresh headers if they are refused. */
  private async respond(range: string | undefined, signal: AbortSignal): Promise<Response> {
    const route = this.#route;
    for (let isRenewed = false; ; isRenewed = true) {
      // One request finds the target for all. If it fails, the others try together, lest their time-outs add up.
      if (!route.target && route.search) await route.search;
      const { target } = route;
      if (!target) break;
      let response: Response | undefined;
      try {
        response = await this.follow(target, range, signal, false);
      } finally {
        // The target may have expired, or be one host of many and the only one that is down.
        const isLost = !response || (response.status >= 400 && response.status !== 416 && response.status !== 429);
        if (isLost && route.target === target) route.target = undefined;
      }
      if (target.url.href === this.#url.href) return this.refreshed(response, range, signal);
      if (response.ok || response.status === 416 || isPassing(response.status)) return response;
      discard(response);
      if (isRenewed) break;
    }
    const finding = this.follow({ url: this.#url, isTrusted: true }, range, signal, false).then((response) =>
      this.refreshed(response, range, signal),
    );
    const forget = (): void => void (route.search = undefined);
    route.search ??= finding.then(forget, forget);
    return finding;
  }

  private async refreshed(response: Response, range: string | undefined, signal: AbortSignal): Promise<Response> {
    if (!isRefusal(response.status) || typeof this.#settings.headers !== 'function') return response;
    discard(response);
    return this.follow({ url: this.#url, isTrusted: true }, range, signal, true);
  }

  /** Follows redirects by hand: `fetch` would take every header but Authorization along to another origin. */
  private async follow(
    from: Destination,
    range: string | undefined,
    signal: AbortSignal,
    refused: boolean,
  ): Promise<Response> {
    let { url, isTrusted } = from;
    const given = isTrusted ? await this.callerHeaders(refused) : new Headers();
    const send = async (withHeaders: boolean, redirect: RequestRedirect): Promise<Response> => {
      const headers = new Headers(withHeaders ? given : undefined);
      if (range) headers.set('range', `bytes=${range}`);
      // Browsers queue concurrent requests for one URL behind their cache, and may answer from an older version.
      const cache = range && 'location' in globalThis ? 'no-store' : 'default';
      const transport = transportFor(url, this.#settings.timeout);
      const response = await this.wait(fetch(url, { headers, redirect, signal, cache, ...transport }));
      noteQuota(url.origin, response);
      return response;
    };
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      let response = await send(isTrusted, 'manual');
      let location = redirectOf(response);
      if (response.type === 'opaqueredirect') {
        // A browser hides the target. Go there bare, and come back with the headers if it is the same origin.
        response = await send(false, 'follow');
        const needsHeaders = [...given].length > 0 && response.redirected;
        location = needsHeaders && new URL(response.url).origin === url.origin ? response.url : undefined;
        if (location === undefined && response.redirected) [url, isTrusted] = [new URL(response.url), false];
      }
      if (location === undefined) {
        if (response.ok && url !== this.#route.target?.url) this.#route.target = { url, isTrusted };
        return response;
      }
      discard(response);
      const target = URL.canParse(location, url) ? new URL(location, url) : undefined;
      if (!target || !isHttp(target)) throw this.lifetime.error('the server redirected to what is not an http(s) URL');
      isTrusted &&= target.origin === url.origin;
      url = withoutCredentials(target);
    }
    throw this.lifetime.error(`the server redirected more than ${MAX_REDIRECTS} times`);
  }

  private callerHeaders(refused: boolean): Promise<Headers> {
    const { timeout } = this.#settings;
    const headers = this.#headers(refused).catch((error: unknown) =>
      Promise.reject(withSource(error, this.lifetime.name)),
    );
    return this.lifetime.within(
      timeout,
      headers,
      () => new Setback(`the headers function gave nothing for ${timeout} ms`),
    );
  }

  /** Waits for the network, for no longer than the time-out. */
  private wait<T>(work: Promise<T>): Promise<T> {
    const { timeout } = this.#settings;
    const explained = work.catch((error: Error) => {
      const detail = messageOf(error.cause ?? error) || messageOf(error);
      throw new Setback(`the connection failed (${withoutSecrets(detail)})`);
    });
    return this.lifetime.within(
      timeout,
      explained,
      () => new Setback(`timed out: the server sent nothing for ${timeout} ms`),
    );
  }
}
