// Workers never fetch. The calling thread does it for them, so that the program's proxy, its own `fetch` and a `headers`
// function apply to every request, and all requests share one set of connections.
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { OpenSource } from '../source/byte-source.js';
import { MemorySource } from '../source/memory.js';
import { openSource, readWhole, type SourceOptions } from '../source/open.js';
import { answerCalls, Caller, type Parcel } from './calls.node.js';

type Request = { isPart: boolean } | { offset: number; length: number };
/** The facts of the source, with the bytes that were asked for. */
type Answer = Pick<OpenSource, 'name' | 'size' | 'scanBudget'> & { bytes: Uint8Array };

/** A channel for one URL. Hand `port2` to a worker. Closing either end closes the source. */
export function relayUrl(url: string, options: SourceOptions): MessageChannel {
  const channel = new MessageChannel();
  let opening: Promise<OpenSource> | undefined;
  answerCalls(channel.port1, async (request: Request): Promise<Parcel<Answer>> => {
    const source = await (opening ??= ('isPart' in request && request.isPart ? openSource : readWhole)(url, options));
    const { name, size, scanBudget } = source;
    const [offset, length] = 'isPart' in request ? [0, request.isPart ? 0 : size] : [request.offset, request.length];
    // A copy, as the source may hold on to what it gives.
    const bytes = new Uint8Array(length > 0 ? await source.read(offset, length) : []);
    return [{ name, size, scanBudget, bytes }, [bytes.buffer]];
  });
  channel.port1.on('close', () => opening?.then((source) => source.close()).catch(() => {})).unref();
  return channel;
}

/** Opens, in a worker, the URL at the other end of `port`. */
export async function openRelayed(port: MessagePort, isPart: boolean): Promise<OpenSource> {
  const caller = new Caller<Request, Answer>(port);
  let staysOpen = false;
  try {
    const { bytes, ...facts } = await caller.call({ isPart });
    if (!isPart) return new MemorySource(bytes, facts.name);
    staysOpen = true;
    const read = async (offset: number, length: number): Promise<Uint8Array> =>
      (await caller.call({ offset, length })).bytes;
    return { ...facts, read, close: () => port.close() };
  } finally {
    if (!staysOpen) port.close();
  }
}
