import { checkLimit, type Limits } from '../../common/limits.js';
import { join } from '../allocate.js';
import type { OpenSource } from '../byte-source.js';
import { CachedSource, HEAD_BYTES, REMOTE_SCAN_BUDGET } from '../cached.js';
import { HttpClient, type Reply } from './client.js';
import { MemorySource } from '../memory.js';
import type { SourceSettings } from '../options.js';
import { pouredChunks } from './pour.js';
import { Setback } from './setback.js';

/** What tells one version of an object from another, as far as a response shows it. */
interface Version {
  size?: number;
  etag?: string;
  modified?: string;
}

/** The first and last byte of a partial response. Across origins a browser hides them unless the server exposes them. */
function contentRange({ headers }: Reply): { first: number; last: number; size?: number } | undefined {
  const match = /^bytes[ =](\d{1,15})-(\d{1,15})\/(?:(\d{1,15})|\*)$/i.exec(headers.get('content-range') ?? '');
  if (!match) return undefined;
  return { first: Number(match[1]), last: Number(match[2]), size: match[3] ? Number(match[3]) : undefined };
}

/** Ranges and lengths of a compressed response count compressed bytes, which `fetch` never shows. */
function isEncoded({ headers }: Reply): boolean {
  return /\b(gzip|deflate|br|zstd|compress)\b/i.test(headers.get('content-encoding') ?? '');
}

function contentLength(reply: Reply): number | undefined {
  const text = reply.headers.get('content-length') ?? '';
  return /^\d{1,15}$/.test(text) && !isEncoded(reply) ? Number(text) : undefined;
}

function versionOf(reply: Reply): Version {
  return {
    size: reply.status === 200 ? contentLength(reply) : contentRange(reply)?.size,
    etag: reply.headers.get('etag')?.replace(/^W\//, ''),
    modified: reply.headers.get('last-modified') ?? undefined,
  };
}

/** One object on a server. */
class RemoteObject {
  private readonly client: HttpClient;
  private readonly limits: Readonly<Limits>;
  private readonly version: Version = {};

  constructor(url: URL, settings: SourceSettings) {
    this.client = new HttpClient(url, settings);
    this.limits = settings.limits;
  }

  /** Reads by ranges where the server allows it. Otherwise it gives undefined, or with `mayHold` the whole object. */
  async open(cacheBytes: number, mayHold: boolean): Promise<OpenSource | undefined> {
    const what = 'the size of this download, from a server without ranges,';
    const hold = async (reply: Reply): Promise<MemorySource | undefined> =>
      mayHold ? this.whole(reply, what) : undefined;
    const head = await this.client.get(`0-${HEAD_BYTES - 1}`, async (reply) => {
      if (reply.status === 200) return hold(reply);
      // An empty object has no byte 0 to give.
      if (reply.status === 416 || contentLength(reply) === 0 || isEncoded(reply)) return undefined;
      return this.part(reply, 0, HEAD_BYTES);
    });
    if (head === undefined || head instanceof MemorySource) return head;
    // Content-Length is visible to every page, so the headers of a plain GET give the size.
    const sizeOf = async (reply: Reply): Promise<number | MemorySource | undefined> => {
      this.checkVersion(reply);
      return contentLength(reply) ?? hold(reply);
    };
    const size = this.version.size ?? (await this.client.get(undefined, sizeOf));
    if (typeof size !== 'number') return size;
    const storage = { size, scanBudget: REMOTE_SCAN_BUDGET, head, read: this.read.bind(this) };
    return new CachedSource(storage, this.client.lifetime, cacheBytes);
  }

  download(): Promise<MemorySource> {
    return this.client.get(undefined, (reply) => this.whole(reply));
  }

  /** The object as it arrives. After a setback it is fetched again, and what has been given is passed over. */
  stream(): AsyncGenerator<Uint8Array, void> {
    let given = 0;
    const pour = (write: (chunk: Uint8Array) => Promise<void>): Promise<void> =>
      this.client.get(undefined, async (reply) => {
        this.checkVersion(reply);
        let at = 0;
        for (let chunk; (chunk = await reply.next()); given = Math.max(given, (at += chunk.length))) {
          if (at + chunk.length > given) await write(chunk.subarray(given - at));
        }
        const missing = (contentLength(reply) ?? given) - at;
        if (missing > 0) throw new Setback(`the response ended ${missing} bytes early`);
      });
    return pouredChunks(pour, this.client.lifetime);
  }

  private async read(offset: number, length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    const end = offset + length;
    // A server may give less than it was asked for.
    for (let at = offset; at < end; at += parts[parts.length - 1].length) {
      parts.push(await this.client.get(`${at}-${end - 1}`, (reply) => this.part(reply, at, end)));
    }
    return join(parts, this.client.lifetime.name);
  }

  /** The bytes from `start` that a reply holds: at least one, and up to `end`. */
  private async part(reply: Reply, start: number, end: number): Promise<Uint8Array> {
    const { lifetime } = this.client;
    if (reply.status === 416) throw this.changed('it is shorter');
    if (reply.status === 206 && isEncoded(reply)) throw this.changed('it is now compressed');
    this.checkVersion(reply);
    const { first, last } = this.extentOf(reply, start, end);
    if (first > start || last < start || last >= (this.version.size ?? Infinity)) {
      throw lifetime.error(`the server sent bytes ${first}-${last} when asked for ${start}-${end - 1}`);
    }
    const stop = Math.min(end, last + 1);
    const parts: Uint8Array[] = [];
    let at = first;
    // Reading a body to its end keeps the connection for the next request; a surplus is not worth that.
    while (at < stop || stop > last) {
      const chunk = await reply.next();
      if (!chunk) break;
      if (at + chunk.length > start) parts.push(chunk.subarray(Math.max(0, start - at), stop - at));
      at += chunk.length;
      if (at > last + 1) throw lifetime.error(`the server sent more than the bytes ${first}-${last} that it announced`);
    }
    if (at < stop) throw new Setback(`the response ended ${stop - at} bytes early`);
    // A lone chunk may be a view of a much larger buffer.
    return parts.length === 1 ? new Uint8Array(parts[0]) : join(parts, lifetime.name);
  }

  /** Which bytes of the object a reply's body holds. */
  private extentOf(reply: Reply, start: number, end: number): { first: number; last: number } {
    if (reply.status === 200) return { first: 0, last: (this.version.size ?? Infinity) - 1 };
    if (reply.headers.has('content-range')) {
      const range = contentRange(reply);
      if (range) return range;
      throw this.client.lifetime.error('the server sent a Content-Range header that cannot be parsed');
    }
    // Only the length can be checked. The first request alone may reach past the end of the object.
    const length = contentLength(reply) ?? end - start;
    if (length === end - start || (start === 0 && length < end)) return { first: start, last: start + length - 1 };
    throw this.client.lifetime.error(`the server sent ${length} bytes when asked for ${end - start}`);
  }

  private async whole(reply: Reply, what = 'the size of this download'): Promise<MemorySource> {
    const { name } = this.client.lifetime;
    const check = (size: number): void => checkLimit(this.limits, 'bufferBytes', size, what, name);
    const announced = contentLength(reply) ?? 0;
    check(announced);
    const parts: Uint8Array[] = [];
    let size = 0;
    for (let chunk = await reply.next(); chunk; chunk = await reply.next()) {
      check((size += chunk.length));
      parts.push(chunk);
    }
    if (size < announced) throw new Setback(`the response ended ${announced - size} bytes early`);
    return new MemorySource(join(parts, name), name);
  }

  private checkVersion(reply: Reply): void {
    const known = this.version;
    const seen = versionOf(reply);
    const differs = (key: keyof Version): boolean =>
      known[key] !== undefined && seen[key] !== undefined && known[key] !== seen[key];
    if (differs('size')) throw this.changed(`its size went from ${known.size} to ${seen.size} bytes`);
    if (differs('etag')) throw this.changed('its ETag differs');
    // Replicas of one object may disagree on its date, so an equal ETag settles it.
    if (!(known.etag && seen.etag) && differs('modified')) throw this.changed('its Last-Modified date differs');
    known.size ??= seen.size;
    known.etag ??= seen.etag;
    known.modified ??= seen.modified;
  }

  private changed(how: string): Error {
    return this.client.lifetime.error(`the object changed on the server after it was opened: ${how}. Open it again`);
  }
}

/** Opens an http(s) URL for reading by ranges. */
export async function openHttp(url: URL, settings: SourceSettings): Promise<OpenSource> {
  const object = new RemoteObject(url, settings);
  return (await object.open(settings.cacheBytes, true)) ?? object.download();
}

/** The same, but what a server does not give by ranges comes as a stream, and is never held whole. */
export async function openHttpOrStream(
  url: URL,
  settings: SourceSettings,
): Promise<OpenSource | AsyncGenerator<Uint8Array, void>> {
  const object = new RemoteObject(url, settings);
  return (await object.open(settings.cacheBytes, false)) ?? object.stream();
}

/** Fetches an http(s) URL in one plain GET. */
export function downloadHttp(url: URL, settings: SourceSettings): Promise<OpenSource> {
  return new RemoteObject(url, settings).download();
}
