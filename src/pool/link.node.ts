import type { MessagePort, Worker } from 'node:worker_threads';
import { asAudioError } from './job.js';
import { packError, type PlainError, unpackError } from './messages.js';

/** A value, and the buffers in it that are handed over instead of copied. */
export type Parcel = [value?: unknown, transfer?: ArrayBuffer[]];

/** A request, or the answer to one. Without an `id`, nobody waits for the answer. */
type Letter<Request> = { id?: number; request?: Request; answer?: unknown; error?: PlainError };

/** One end of the line between two threads. It makes calls, and answers those of the other end with `respond`. */
export class Link<Outgoing, Incoming> {
  private readonly waiting = new Map<number | undefined, { resolve(answer: never): void; reject(e: unknown): void }>();
  private nextId = 0;

  constructor(
    private readonly port: Worker | MessagePort,
    respond: (request: Incoming) => Promise<Parcel>,
  ) {
    port.on('message', async ({ id, request, answer, error }: Letter<Incoming>) => {
      if (request === undefined) {
        if (error) this.waiting.get(id)?.reject(unpackError(error));
        else this.waiting.get(id)?.resolve(answer as never);
        return void this.waiting.delete(id);
      }
      try {
        const [value, transfer = []] = await respond(request);
        if (id !== undefined) port.postMessage({ id, answer: value }, transfer);
      } catch (cause) {
        port.postMessage({ id, error: packError(asAudioError(cause)) }, []);
      }
    });
  }

  /** The calls that have no answer yet. */
  get load(): number {
    return this.waiting.size;
  }

  call<Answer>(request: Outgoing, transfer: ArrayBuffer[] = []): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.port.postMessage({ id: this.nextId, request }, transfer);
      this.waiting.set(this.nextId++, { resolve, reject });
    });
  }

  notify(request: Outgoing): void {
    this.port.postMessage({ request }, []);
  }

  /** Rejects the calls that have no answer yet, as the other end is gone. */
  fail(error: unknown): void {
    for (const { reject } of this.waiting.values()) reject(error);
    this.waiting.clear();
  }
}
