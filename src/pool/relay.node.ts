// Workers never fetch. The calling thread does it for them, so that the program's proxy, its own `fetch` and a `headers`
// function apply to every request, and all requests share one set of connections.
import type { OpenSource } from '../source/byte-source.js';
import { MemorySource } from '../source/memory.js';
import { openSource, readWhole, type SourceOptions } from '../source/open.js';
import type { Link, Parcel } from './link.node.js';

type OpenRequest = { queue: number; url: string; isPart: boolean };
/** To open a URL, to read a range of one that is open, or without a range to close it. */
export type RelayRequest = OpenRequest | { handle: number; range?: [offset: number, length: number] };
/** All the bytes, or the handle by which to read parts. */
type Opened = Pick<OpenSource, 'name' | 'size' | 'scanBudget'> & { bytes?: Uint8Array; handle: number };

/** Fetches for one worker. */
export class Relay {
  /** The options of each queue that has used the worker and has not ended. */
  readonly queues = new Map<number, SourceOptions>();
  private readonly sources = new Map<number, OpenSource>();
  private nextHandle = 0;

  async respond(request: RelayRequest): Promise<Parcel> {
    if ('url' in request) return this.open(request);
    const source = this.sources.get(request.handle) as OpenSource;
    if (!request.range) return [this.sources.delete(request.handle) && source.close()];
    // A copy, as the source holds on to what it gives.
    const bytes = new Uint8Array(await source.read(...request.range));
    return [bytes, [bytes.buffer]];
  }

  close(): void {
    for (const source of this.sources.values()) source.close();
  }

  private async open({ queue, url, isPart }: OpenRequest): Promise<Parcel> {
    const options = this.queues.get(queue) ?? { signal: AbortSignal.abort() };
    const source = await (isPart ? openSource : readWhole)(url, options);
    const { name, size, scanBudget } = source;
    const bytes = isPart ? undefined : new Uint8Array(await source.read(0, size));
    if (isPart) this.sources.set(++this.nextHandle, source);
    return [{ name, size, scanBudget, bytes, handle: this.nextHandle } satisfies Opened, bytes && [bytes.buffer]];
  }
}

/** Opens a URL in a worker. */
export async function openRelayed<T>(link: Link<RelayRequest, T>, request: OpenRequest): Promise<OpenSource> {
  const { bytes, handle, ...facts } = await link.call<Opened>(request);
  if (bytes) return new MemorySource(bytes, facts.name);
  return { ...facts, read: (...range) => link.call({ handle, range }), close: () => link.notify({ handle }) };
}
