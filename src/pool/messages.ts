// What passes between threads. Classes and functions do not survive the trip, so everything becomes plain data.
import { AudioError, type AudioErrorCode, type AudioErrorDetails, detailsOf, messageOf } from '../common/errors.js';
import type { LoadOptions } from '../resource/options.js';
import type { GroupReport, Task } from './job.js';

/** Tasks on their way to a worker. */
export interface GroupMessage {
  /** The same for all the groups of one `runJob`. */
  queue: number;
  job: string;
  tasks: Task<never>[];
  options: LoadOptions;
  /** Shared memory, which is set to 1 once nobody wants the results. Unlike a message, it overtakes waiting groups. */
  cancelled: Int32Array;
}

/** What a worker is told: a group to run, or that a queue has ended. */
export type WorkerMessage = GroupMessage | { queue: number };

/** An `AudioError` on its way. */
export interface PlainError extends AudioErrorDetails {
  code: AudioErrorCode;
  problem: string;
  cause?: { message: string; code?: string };
}

/** An error as plain data. */
export function packError(error: AudioError): PlainError {
  const { code, problem, cause } = error;
  const systemCode = (cause as { code?: unknown } | undefined)?.code;
  const plainCause = { message: messageOf(cause), ...(typeof systemCode === 'string' && { code: systemCode }) };
  return { ...detailsOf(error), code, problem, cause: cause === undefined ? undefined : plainCause };
}

/** The error that plain data stands for. */
export function unpackError({ code, problem, cause, ...details }: PlainError): AudioError {
  return new AudioError(code, problem, { ...details, cause: cause && Object.assign(new Error(), cause) });
}

/** Packs or unpacks the errors and warnings of a report in place. */
export function convertFailures({ outcomes }: GroupReport<object>, convert: (failure: never) => unknown): void {
  for (const outcome of outcomes as { error?: unknown; warnings: unknown[] }[]) {
    outcome.error &&= convert(outcome.error as never);
    outcome.warnings = (outcome.warnings as never[]).map(convert);
  }
}

/** Under jsdom, a message's arrays are not of the global classes, which TensorFlow.js insists on. This views them anew. */
export function adoptSamples(result: { data?: Float32Array | Int32Array } = {}): void {
  if (!ArrayBuffer.isView(result.data)) return;
  const { buffer, byteOffset, length, [Symbol.toStringTag]: type } = result.data;
  result.data = new globalThis[type](buffer as ArrayBuffer, byteOffset, length);
}
