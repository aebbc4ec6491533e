// What passes between threads. Classes and functions do not survive the trip, so everything becomes plain data.
import { AudioError, type AudioErrorCode, type AudioErrorDetails, detailsOf, messageOf } from '../common/errors.js';
import type { LoadOptions } from '../resource/decode.js';
import type { GroupReport, Outcome, TaskSource } from './job.js';

/** A source on its way to a worker. A URL comes with a port, at whose other end the calling thread fetches it. */
export type PlainSource = Omit<TaskSource, 'open'> & { port?: object };

/** Tasks on their way to a worker. */
export interface GroupMessage {
  /** The same for all the groups of one `runJob`. */
  queue: number;
  job: string;
  tasks: (PlainSource & { input: unknown; extras?: PlainSource[] })[];
  options: LoadOptions;
  /** Shared memory, which is set to 1 once nobody wants the results. Unlike a message, it overtakes waiting groups. */
  cancelled: Int32Array;
}

/** What a worker is told: a group to run, or that a queue has ended. */
export type WorkerMessage = GroupMessage | { ended: number };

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

/** Under jsdom, a message's arrays are not of the global classes, which TensorFlow.js insists on. This views them anew. */
export function adoptSamples(result: unknown): void {
  const holder = (result ?? {}) as { data?: Float32Array | Int32Array };
  if (!ArrayBuffer.isView(holder.data)) return;
  const { buffer, byteOffset, length, [Symbol.toStringTag]: type } = holder.data;
  holder.data = new globalThis[type](buffer as ArrayBuffer, byteOffset, length);
}

/** A report with its errors and warnings packed or unpacked. */
export function mapFailures<Result, From, To>(
  { outcomes, busyMs }: GroupReport<Result, From>,
  convert: (failure: From) => To,
): GroupReport<Result, To> {
  const mapOutcome = ({ result, error, warnings }: Outcome<Result, From>): Outcome<Result, To> => ({
    warnings: warnings.map(convert),
    ...(error ? { error: convert(error) } : { result: result as Result }),
  });
  return { outcomes: outcomes.map(mapOutcome), busyMs };
}
