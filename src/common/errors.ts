/** What kind of failure an {@link AudioError} is. */
export type AudioErrorCode =
  | 'UNKNOWN_FORMAT'
  | 'FORMAT_MISMATCH'
  | 'UNSUPPORTED'
  | 'MISSING_CODEC'
  | 'CORRUPT'
  | 'LIMIT'
  | 'IO'
  | 'INVALID_ARGUMENT';

/** What to do about a failure. A program with an interface of its own can word `remedy` in its terms. */
export interface Advice {
  /** What would help. */
  remedy: 'any-format' | 'fallback' | 'limits' | 'mono' | 'no-workers' | 'pieces' | 'rate' | 'raw-format' | 'track';
  /** The same as a sentence for a programmer, with which the error's `reason` ends. */
  text: string;
}

/** Where a failure happened and what to do about it, as far as that is known. */
export interface AudioErrorDetails {
  /** The path or URL of the input. */
  source?: string;
  /** The byte offset in the input. */
  offset?: number;
  /** The underlying error. */
  cause?: unknown;
  /** What to do. */
  advice?: Advice;
  /** The argument or option at fault, with whose name the problem begins. */
  argument?: string;
}

/** Every failure of this library, and every warning about lost audio. */
export class AudioError extends Error {
  /** Always `'AudioError'`. */
  override readonly name = 'AudioError';
  /** The kind of failure. */
  readonly code: AudioErrorCode;
  /** The message without the source and offset. */
  readonly reason: string;
  /** The path or URL of the input, if it has one. */
  readonly source?: string;
  /** The byte offset in the input, where known. */
  readonly offset?: number;
  /** The reason without its advice. */
  readonly problem: string;
  /** What to do, where that is a choice of option or call. */
  readonly advice?: Advice;
  /** The argument or option at fault, with whose name `problem` begins. */
  readonly argument?: string;

  /** Builds the message from `problem` and the known details. */
  constructor(code: AudioErrorCode, problem: string, details: AudioErrorDetails = {}) {
    const { source, offset, cause, advice, argument } = details;
    const reason = advice ? `${problem}. ${advice.text}` : problem;
    const message = `${source ? `${source}: ` : ''}${reason}${offset === undefined ? '' : ` (at byte ${offset})`}`;
    super(printable(message), cause === undefined ? undefined : { cause });
    this.code = code;
    this.reason = reason;
    this.source = source;
    this.offset = offset;
    this.problem = problem;
    this.advice = advice;
    this.argument = argument;
  }
}

/** What a copy of an error needs besides its code and problem. */
export function detailsOf({ source, offset, cause, advice, argument }: AudioError): AudioErrorDetails {
  return { source, offset, cause, advice, argument };
}

/** The advice for a result that is too large. */
export const READ_IN_PIECES: Advice = {
  remedy: 'pieces',
  text: "Read it in pieces with AudioIOTensor or the core's open",
};

/** Runs `allocate`, and turns a lack of memory into a `LIMIT` error. */
export function withMemory<T>(allocate: () => T, problem: string, details?: AudioErrorDetails): T {
  try {
    return allocate();
  } catch (cause) {
    if ((cause as Error | undefined)?.name !== 'RangeError') throw cause;
    throw new AudioError('LIMIT', problem, { ...details, cause });
  }
}

/** Escapes control and text-direction characters, since messages quote file names and bytes and end up in terminals. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same error naming its input, if it is an `AudioError` that names none yet. */
export function withSource<T>(error: T, source: string | undefined): T | AudioError {
  if (!(error instanceof AudioError) || error.source || !source) return error;
  return new AudioError(error.code, error.problem, { ...detailsOf(error), source });
}

/** The input breaks its format's rules. */
export function corrupt(reason: string, offset?: number): AudioError {
  return new AudioError('CORRUPT', reason, { offset });
}

/** The input is recognised, but is not something that this library decodes. */
export function unsupported(what: string, offset?: number): AudioError {
  const text =
    "In Node, load, decodeAsync and the datasets can have ffmpeg decode it: pass fallback: 'ffmpeg'. " +
    'Or convert it first, for instance with: ffmpeg -i INPUT output.flac';
  return new AudioError('UNSUPPORTED', `${what} is not supported`, { offset, advice: { remedy: 'fallback', text } });
}
