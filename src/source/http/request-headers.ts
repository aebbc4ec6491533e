import { AudioError, messageOf } from '../../common/errors.js';
import type { HeaderList, SourceSettings } from '../options.js';

/** The caller's headers, with the URL's user and password, which `fetch` refuses, as basic authentication. */
function withCredentials(url: URL, given: HeaderList | undefined): Headers {
  let headers: Headers;
  try {
    headers = new Headers(given);
  } catch {
    // The platform's message would quote the value, which may be a secret.
    throw new AudioError('INVALID_ARGUMENT', 'headers must map valid HTTP header names to one line of Latin-1 text');
  }
  headers.delete('range');
  if ((url.username || url.password) && !headers.has('authorization')) {
    headers.set('authorization', basicAuthentication(url));
  }
  return headers;
}

/** The header value for a URL's user and password. */
export function basicAuthentication({ username, password }: URL): string {
  const unescape = (_: string, hex: string): string => String.fromCharCode(parseInt(hex, 16));
  return `Basic ${btoa(`${username}:${password}`.replace(/%([\da-f]{2})/gi, unescape))}`;
}

/** Gives the headers for each request to a URL's own origin. `refused` says that the last ones were turned down. */
export function headerSource(url: URL, given: SourceSettings['headers']): (refused: boolean) => Promise<Headers> {
  if (typeof given !== 'function') {
    const headers = withCredentials(url, given);
    return async () => new Headers(headers);
  }
  return async (refused) => {
    let list: HeaderList | undefined;
    try {
      list = await given({ origin: url.origin, refused });
    } catch (cause) {
      throw new AudioError('IO', `the headers function failed: ${messageOf(cause)}`, { cause });
    }
    return withCredentials(url, list);
  };
}
