// What passes between threads. Classes and functions do not survive the trip, so everything becomes plain data.
import { AudioError, type AudioErrorCode, type AudioErrorDetails, detailsOf, messageOf } from '../common/errors.js';
import { LOAD_OPTION_NAMES, type LoadOptions } from '../resource/decode.js';
import { asBytes } from '../source/memory.js';
import type { GroupReport, Outcome, Task } from './job.js';
import { locationOf } from './sources.js';

/** Tasks on their way to a worker. */
export interface GroupMessage<Input> {
  jobUrl: string;
  tasks: Task<Input>[];
  options: LoadOptions;
  /** Shared memory, which is set to 1 once nobody wants the results. */
  cancelled: Int32Array;
}

/** An `AudioError` on its way back. */
export interface PlainError extends AudioErrorDetails {
  code: AudioErrorCode;
  problem: string;
  cause?: { message: string; code?: string };
}

/** The options that say how to fetch and decode, and nothing else that the caller's object holds. */
export function plainOptions(options: LoadOptions): LoadOptions {
  const names = LOAD_OPTION_NAMES.filter((name) => name !== 'signal' && name !== 'onWarning') as (keyof LoadOptions)[];
  const { headers } = options;
  const isList = typeof headers === 'object' && headers !== null && Symbol.iterator in headers;
  return {
    ...Object.fromEntries(names.map((name) => [name, options[name]])),
    headers: isList ? [...(headers as Headers)] : headers,
  };
}

/** Portable tasks as plain data, and the buffers to hand over with them. None of those is the caller's. */
export function packTasks<Input>(tasks: readonly Task<Input>[]): { tasks: Task<Input>[]; transfer: ArrayBuffer[] } {
  const transfer: ArrayBuffer[] = [];
  const pack = ({ source, name, input }: Task<Input>): Task<Input> => {
    let bytes = asBytes(source);
    // Sending a view would copy all of the buffer behind it.
    if (bytes && !(bytes.buffer instanceof SharedArrayBuffer))
      transfer.push((bytes = bytes.slice()).buffer as ArrayBuffer);
    return { source: bytes ?? (locationOf(source) as string), name, input };
  };
  return { tasks: tasks.map(pack), transfer };
}

function mapFailures<Result, From, To>(
  { outcomes, busyMs }: GroupReport<Result, From>,
  convert: (failure: From) => To,
): GroupReport<Result, To> {
  const mapOutcome = ({ result, error, warnings }: Outcome<Result, From>): Outcome<Result, To> => ({
    warnings: warnings.map(convert),
    ...(error ? { error: convert(error) } : { result: result as Result }),
  });
  return { outcomes: outcomes.map(mapOutcome), busyMs };
}

/** A report as plain data. */
export function packReport<Result>(report: GroupReport<Result>): GroupReport<Result, PlainError> {
  return mapFailures(report, (error) => {
    const { code, problem, cause } = error;
    const systemCode = (cause as { code?: unknown } | undefined)?.code;
    const plainCause = { message: messageOf(cause), ...(typeof systemCode === 'string' && { code: systemCode }) };
    return { ...detailsOf(error), code, problem, cause: cause === undefined ? undefined : plainCause };
  });
}

/** A report with its errors restored. */
export function unpackReport<Result>(report: GroupReport<Result, PlainError>): GroupReport<Result> {
  return mapFailures(report, ({ code, problem, cause, ...details }) => {
    return new AudioError(code, problem, { ...details, cause: cause && Object.assign(new Error(), cause) });
  });
}
