// Asynchronous calls from one thread to another.
import type { MessagePort, Worker } from 'node:worker_threads';
import { AudioError, messageOf } from '../common/errors.js';
import { packError, type PlainError, unpackError } from './messages.js';

type Port = Worker | MessagePort;

/** A value, and the buffers and ports in it that are handed over instead of copied. */
export type Parcel<T> = [value: T, transfer?: object[]];

interface Response<Answer> {
  id: number;
  answer: Answer;
  error?: PlainError | string;
}

/** Calls the function that was given to {@link answerCalls} at the other end of a port. */
export class Caller<Request, Answer> {
  private readonly waiting = new Map<number, { resolve(answer: Answer): void; reject(error: unknown): void }>();
  private nextId = 0;

  constructor(private readonly port: Port) {
    port.on('message', ({ id, answer, error }: Response<Answer>) => {
      const call = this.waiting.get(id);
      this.waiting.delete(id);
      if (error === undefined) call?.resolve(answer);
      else call?.reject(typeof error === 'string' ? new Error(error) : unpackError(error));
    });
  }

  /** The calls that have no answer yet. */
  get load(): number {
    return this.waiting.size;
  }

  call(request: Request, transfer: object[] = []): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.port.postMessage({ id, request }, transfer as never[]);
      this.waiting.set(id, { resolve, reject });
    });
  }

  /** A call whose answer nobody waits for. */
  notify(request: Request): void {
    this.port.postMessage({ id: this.nextId++, request }, []);
  }

  /** Rejects the calls that have no answer yet, as the other end is gone. */
  fail(error: unknown): void {
    for (const { reject } of this.waiting.values()) reject(error);
    this.waiting.clear();
  }
}

/** Answers each call of the {@link Caller} at the other end of a port. */
export function answerCalls<Request, Answer>(port: Port, respond: (request: Request) => Promise<Parcel<Answer>>): void {
  port.on('message', async ({ id, request }: { id: number; request: Request }) => {
    try {
      const [answer, transfer = []] = await respond(request);
      port.postMessage({ id, answer }, transfer as never[]);
    } catch (error) {
      port.postMessage({ id, error: error instanceof AudioError ? packError(error) : messageOf(error) }, []);
    }
  });
}
