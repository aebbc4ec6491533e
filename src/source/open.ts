import { openFile, resolveRelative } from '#platform/source/file';
import { invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { allocate } from './allocate.js';
import type { ByteSource, OpenSource } from './byte-source.js';
import { HEAD_BYTES } from './cached.js';
import { isBlob, isByteSource, OPEN_ASYNC, openBlob, openCustom, openCustomSync } from './custom.js';
import { downloadHttp, openHttp, openHttpOrStream } from './http/remote-object.js';
import { Lifetime } from './lifetime.js';
import { asBytes, MemorySource } from './memory.js';
import { resolveSourceOptions, type SourceOptions, type SourceSettings } from './options.js';
import { displayName, isHttp, isUrlText, parseUrl } from './url.js';

export type { SourceOptions };

/**
 * Where audio comes from: bytes, a path, a URL, a `Blob` or `File`, or your own {@link ByteSource}. In a browser a
 * string is a URL, relative to the page.
 */
export type AudioSource = Uint8Array | ArrayBuffer | ArrayBufferView | string | URL | Blob | ByteSource;

const SOURCE_KINDS = 'bytes, a path, a URL, a Blob, or an object with size and read';
const PROTOCOLS = ['http:', 'https:', 'file:', 'blob:', 'data:'];
/** The most that `readWhole` asks for at once, so that no layer holds a second copy of everything. */
const PIECE_BYTES = 8 * 2 ** 20;

/** `source` with each URL, as text or of any realm, parsed and checked. A string that remains is a path. */
function locate(source: AudioSource): AudioSource {
  if (source === '') throw invalidArgument('source', 'a path or URL that is not empty', source);
  const isUrl = Object.prototype.toString.call(source) === '[object URL]';
  if (!isUrl && typeof source !== 'string') return source;
  const text = String(source);
  const location = isUrl || isUrlText(text) ? parseUrl(text) : resolveRelative(text);
  if (typeof location === 'string' || PROTOCOLS.includes(location.protocol)) return location;
  const reason = `${location.protocol} URLs cannot be read. Pass a signed https URL, or your own byte source`;
  throw new AudioError('INVALID_ARGUMENT', reason, { source: displayName(location) });
}

/** Whether `value` is a `Response`, a `ReadableStream` or an async iterable, which can be read only once. */
export function isStream(value: unknown): value is Response | ReadableStream<unknown> | AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null || isByteSource(value)) return false;
  return 'bodyUsed' in value || 'getReader' in value || Symbol.asyncIterator in value;
}

/** What to add to the refusal of `value`, if it is a stream. */
export function streamAdvice(value: unknown): string {
  return isStream(value) ? ' (for a stream or Response, use `await load(source)`)' : '';
}

function isFetched(source: AudioSource): source is URL {
  return source instanceof URL && source.protocol !== 'file:';
}

/** Opens bytes or a file. */
function openLocal(source: AudioSource, { signal }: SourceSettings): OpenSource {
  if (typeof source === 'string' || source instanceof URL) return openFile(source, signal);
  const bytes = asBytes(source);
  if (!bytes) throw invalidArgument('source', `${SOURCE_KINDS}${streamAdvice(source)}`, source);
  new Lifetime(undefined, signal).check();
  return new MemorySource(bytes);
}

/** Opens a `blob:` or `data:` URL, which `fetch` answers without a network. */
async function openEmbedded(url: URL, settings: SourceSettings): Promise<OpenSource> {
  const lifetime = new Lifetime(displayName(url), settings.signal);
  const blob = fetch(url)
    .then((response) => response.blob())
    .catch(() => Promise.reject(lifetime.error('the URL is malformed or has been revoked')));
  return openBlob(await lifetime.race(blob), settings, lifetime.name);
}

async function openLocated(source: AudioSource, settings: SourceSettings): Promise<OpenSource> {
  if (isFetched(source)) return isHttp(source) ? openHttp(source, settings) : openEmbedded(source, settings);
  if (isBlob(source)) return openBlob(source, settings);
  return isByteSource(source) ? openCustom(source, settings) : openLocal(source, settings);
}

/** Opens bytes, a path, a `file:` URL or a source that can read synchronously. It never fetches. */
export function openSourceSync(source: AudioSource, options: SourceOptions = {}): OpenSource {
  const settings = resolveSourceOptions(options);
  const located = locate(source);
  if (isFetched(located) || isBlob(located)) {
    const [kind, name] = isBlob(located) ? ['Blob', (located as File).name] : ['URL', displayName(located)];
    const reason = `a ${kind} cannot be read synchronously. ${OPEN_ASYNC}`;
    throw new AudioError('INVALID_ARGUMENT', reason, { source: name });
  }
  return isByteSource(located) ? openCustomSync(located, settings) : openLocal(located, settings);
}

/** Opens any source. The result has `readSync` only where that works. */
export async function openSource(source: AudioSource, options: SourceOptions = {}): Promise<OpenSource> {
  return openLocated(locate(source), resolveSourceOptions(options));
}

/** Opens a source that may be too large to hold. From a server without ranges, it gives the bytes as they arrive. */
export async function openSourceOrStream(
  source: AudioSource,
  options: SourceOptions,
): Promise<OpenSource | AsyncGenerator<Uint8Array, void>> {
  const [located, settings] = [locate(source), resolveSourceOptions(options)];
  return isFetched(located) && isHttp(located) ? openHttpOrStream(located, settings) : openLocated(located, settings);
}

/** Brings all of a source into memory; a URL in one plain GET. */
export async function readWhole(source: AudioSource, options: SourceOptions = {}): Promise<OpenSource> {
  const settings = resolveSourceOptions(options);
  const located = locate(source);
  if (isFetched(located) && isHttp(located)) return downloadHttp(located, settings);
  // Nothing is read twice, so nothing but what opening reads is worth a place in the cache.
  const opened = await openLocated(located, { ...settings, cacheBytes: HEAD_BYTES });
  if (opened instanceof MemorySource) return opened;
  const { size, name } = opened;
  try {
    if (size <= PIECE_BYTES) return new MemorySource(await opened.read(0, size), name);
    const bytes = allocate(size, name);
    for (let at = 0; at < size; at += PIECE_BYTES)
      bytes.set(await opened.read(at, Math.min(PIECE_BYTES, size - at)), at);
    return new MemorySource(bytes, name);
  } finally {
    opened.close();
  }
}
