// Hosts ration the requests to a URL that redirects, so later requests go straight to where it led.

/** Where a request goes, and whether the caller's headers go with it. */
export interface Destination {
  url: URL;
  isTrusted: boolean;
}

/** What is known of where a URL leads. */
export interface Route {
  target?: Destination;
  /** Settles when the request that is finding the target has its answer. */
  search?: Promise<void>;
}

export const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
/** The most URLs whose targets are kept for one signal. */
const MAX_ROUTES = 4096;

const shared = new WeakMap<AbortSignal, Map<string, Route>>();

/** Header values arrive as Latin-1, so the bytes of a URL sent as raw UTF-8 must be escaped one by one. */
export function redirectOf({ status, headers }: Response): string | undefined {
  const location = REDIRECT_STATUSES.includes(status) ? headers.get('location') : null;
  return location?.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** `fetch` refuses a URL with a user or password. */
export function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/**
 * Makes all the sources that are opened with this signal share their routes. Others do not: a URL may lead elsewhere
 * with other headers, or at a later time.
 */
export function shareRedirects(signal: AbortSignal): AbortSignal {
  shared.set(signal, new Map());
  return signal;
}

/** The route for a source that is being opened. */
export function routeTo({ href }: URL, signal: AbortSignal | undefined): Route {
  const routes = signal && shared.get(signal);
  const route = routes?.get(href) ?? {};
  routes?.delete(href);
  routes?.set(href, route);
  if (routes && routes.size > MAX_ROUTES) routes.delete(routes.keys().next().value as string);
  return route;
}
