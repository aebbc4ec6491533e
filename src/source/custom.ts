import { checkInteger, describe } from '../common/arguments.js';
import { AudioError, messageOf } from '../common/errors.js';
import { allocate } from './allocate.js';
import type { ByteSource, OpenSource } from './byte-source.js';
import { CachedSource, HEAD_BYTES, LOCAL_SCAN_BUDGET, REMOTE_SCAN_BUDGET } from './cached.js';
import { Lifetime } from './lifetime.js';
import { asBytes } from './memory.js';
import type { SourceSettings } from './options.js';

/** What to do with a source that a synchronous call cannot read. */
export const OPEN_ASYNC = "Use `await AudioIOTensor.open(source)`, or the core's open, and readAsync";

/** Whether `value` has the members of a {@link ByteSource}. */
export function isByteSource(value: unknown): value is ByteSource {
  return typeof (value as ByteSource | null)?.read === 'function' && 'size' in (value as object);
}

/** Whether `value` is a `Blob` or `File`, of any realm. */
export function isBlob(value: unknown): value is Blob {
  const blob = value as Blob | null;
  return typeof blob?.slice === 'function' && typeof blob.arrayBuffer === 'function' && typeof blob.size === 'number';
}

function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

/** Marks a result as handled that nobody will wait for. */
function abandon(result: unknown): void {
  Promise.resolve(result).catch(() => {});
}

/** Someone else's source, held to the contract of {@link ByteSource}. */
class CheckedSource {
  readonly lifetime: Lifetime;
  readonly size: number;
  readonly headLength: number;

  constructor(
    private readonly source: ByteSource,
    private readonly settings: SourceSettings,
  ) {
    this.size = checkInteger("the source's size", source.size, 0);
    this.headLength = Math.min(this.size, HEAD_BYTES);
    this.lifetime = new Lifetime(typeof source.name === 'string' ? source.name : undefined, settings.signal);
  }

  /** Calls one of the source's methods, which may or may not give a promise. */
  call(method: ByteSource['read'], offset: number, length: number): Uint8Array | Promise<Uint8Array> {
    const fail = (cause: unknown): never => {
      const reason = `the source failed to read ${length} bytes: ${messageOf(cause)}`;
      throw new AudioError('IO', reason, { source: this.lifetime.name, offset, cause });
    };
    let result: unknown;
    try {
      result = method.call(this.source, offset, length);
    } catch (error) {
      fail(error);
    }
    if (!isPromise(result)) return this.accept(result, offset, length);
    return Promise.resolve(result).then((value) => this.accept(value, offset, length), fail);
  }

  readSync(offset: number, length: number): Uint8Array {
    const result = this.call(this.source.readSync ?? this.source.read, offset, length);
    if (!isPromise(result)) return result;
    abandon(result);
    const reason = `the source gave a promise to a synchronous call. ${OPEN_ASYNC}, or give the source a readSync method`;
    throw new AudioError('INVALID_ARGUMENT', reason, { source: this.lifetime.name });
  }

  /** Nobody waits for closing, and every byte has been read, so a failure has no one to go to. */
  close(): void {
    abandon((async () => this.source.close?.())());
  }

  cached(scanBudget: number, isSync: boolean, head?: Uint8Array): OpenSource {
    const storage = {
      size: this.size,
      scanBudget,
      head,
      read: async (offset: number, length: number) => this.call(this.source.read, offset, length),
      readSync: isSync ? this.readSync.bind(this) : undefined,
      close: () => this.close(),
    };
    return new CachedSource(storage, this.lifetime, this.settings.cacheBytes);
  }

  private accept(value: unknown, offset: number, length: number): Uint8Array {
    const bytes = asBytes(value);
    if (bytes?.length !== length) {
      const got = bytes ? `${bytes.length} bytes` : describe(value);
      const reason = `the source gave ${got} when asked for ${length} bytes. Its read must give exactly the range asked for`;
      throw new AudioError('IO', reason, { source: this.lifetime.name, offset });
    }
    // A source that reuses its buffer would otherwise change samples without a word.
    const copy = allocate(length, this.lifetime.name);
    copy.set(bytes);
    return copy;
  }
}

/** Opens a user's source that can read synchronously. One that cannot is left open, for an asynchronous call. */
export function openCustomSync(source: ByteSource, settings: SourceSettings): OpenSource {
  const checked = new CheckedSource(source, settings);
  try {
    return checked.cached(REMOTE_SCAN_BUDGET, true, checked.size ? checked.readSync(0, checked.headLength) : undefined);
  } catch (error) {
    if ((error as AudioError).code !== 'INVALID_ARGUMENT') checked.close();
    throw error;
  }
}

/** Opens any user's source. Its first read shows whether it can read synchronously. */
export async function openCustom(source: ByteSource, settings: SourceSettings): Promise<OpenSource> {
  const checked = new CheckedSource(source, settings);
  try {
    const head = checked.size ? checked.call(source.read, 0, checked.headLength) : undefined;
    if (!isPromise(head)) return checked.cached(REMOTE_SCAN_BUDGET, true, head);
    return checked.cached(REMOTE_SCAN_BUDGET, typeof source.readSync === 'function', await checked.lifetime.race(head));
  } catch (error) {
    checked.close();
    throw error;
  }
}

/** Opens a `Blob` or `File`. */
export function openBlob(blob: Blob, settings: SourceSettings, name = (blob as Partial<File>).name): OpenSource {
  const read = async (offset: number, length: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
  return new CheckedSource({ size: blob.size, name, read }, settings).cached(LOCAL_SCAN_BUDGET, false);
}
