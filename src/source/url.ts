import { AudioError } from '../common/errors.js';

/** Whether `text` is an absolute URL and not a path. One letter before the colon is a Windows drive. */
export function isUrlText(text: string): boolean {
  return /^\s*([a-z][a-z\d+.-]+:\/\/|file:\/|blob:[a-z]+[:/]|data:[^,]*,)/i.test(text);
}

/** Whether `url` is `http:` or `https:`. */
export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** Parses a URL. The error does not quote it, as it may hold a secret. */
export function parseUrl(text: string, base?: string): URL {
  try {
    return new URL(text, base);
  } catch {
    throw new AudioError('INVALID_ARGUMENT', 'the source is not a valid URL. Check its host and port');
  }
}

/** A URL for messages and logs: without the credentials and query string, which may grant access. */
export function displayName(url: URL): string {
  if (url.protocol === 'data:') return 'a data: URL';
  return `${url.protocol}${url.host ? `//${url.host}` : ''}${url.pathname}`;
}

/** `text` from someone else, with each URL in it cut down to its {@link displayName}. */
export function withoutSecrets(text: string): string {
  return text.replace(/(?<=:\/\/)[^\s/]*@/g, '').replace(/\?\S+/g, '');
}
