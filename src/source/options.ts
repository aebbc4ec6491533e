import { checkInteger, checkNumber, checkOptions, invalidArgument } from '../common/arguments.js';
import { type Limits, resolveLimits } from '../common/limits.js';

/** HTTP headers, in any form that `fetch` takes. */
export type HeaderList = Record<string, string> | [string, string][] | Headers;

/** How a source is read. */
export interface SourceOptions {
  /**
   * Sent with every HTTP request to the URL's own origin, and never to another origin after a redirect. A function is
   * asked before each such request, and once more with `refused` after a 401 or 403, so it can refresh a token.
   */
  headers?:
    | HeaderList
    | ((request: { origin: string; refused: boolean }) => HeaderList | undefined | Promise<HeaderList | undefined>);
  /** Aborts the opening and every later read with an `IO` error, whose `cause` is the signal's reason. */
  signal?: AbortSignal;
  /** Milliseconds that a server, or ffmpeg as the fallback, may stay silent. Default 30,000; `Infinity` for no limit. */
  timeout?: number;
  /** How often a request is repeated after a time-out, a dropped connection, 408, 429 or 5xx. Default 4. */
  retries?: number;
  /** Milliseconds before the first retry, doubled for each further one. Default 200. */
  retryDelay?: number;
  /** Bytes kept of a URL, a `Blob` or your own source. Default 8 MiB, out of 32 MiB that all sources share. */
  cacheBytes?: number;
  /** Bounds on the input. `bufferBytes` bounds a download that has to be held whole. */
  limits?: Partial<Limits>;
}

/** The options, checked and with their defaults. */
export interface SourceSettings extends Required<Pick<SourceOptions, 'timeout' | 'retries' | 'retryDelay'>> {
  headers: SourceOptions['headers'];
  signal: AbortSignal | undefined;
  cacheBytes: number;
  limits: Readonly<Limits>;
}

/** Checks a caller's options and fills in the defaults. */
export function resolveSourceOptions(options: SourceOptions): SourceSettings {
  checkOptions(options);
  const { headers, signal, timeout = 30_000, retries = 4, retryDelay = 200, cacheBytes = 8 * 2 ** 20 } = options;
  if (signal != null && typeof signal.addEventListener !== 'function') {
    throw invalidArgument('signal', 'an AbortSignal', signal);
  }
  return {
    headers,
    signal: signal ?? undefined,
    timeout: timeout === Infinity ? timeout : checkNumber('timeout', timeout, 1),
    retries: checkInteger('retries', retries, 0),
    retryDelay: checkNumber('retryDelay', retryDelay, 0),
    cacheBytes: checkInteger('cacheBytes', cacheBytes, 0),
    limits: resolveLimits(options.limits),
  };
}
