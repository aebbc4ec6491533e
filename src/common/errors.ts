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

/** Where a failure happened, as far as it is known. */
export interface AudioErrorDetails {
  /** The path or URL of the input. */
  source?: string;
  /** The byte offset in the input. */
  offset?: number;
  /** The underlying error. */
  cause?: unknown;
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

  /** Builds the message from `reason` and the known details. */
  constructor(code: AudioErrorCode, reason: string, { source, offset, cause }: AudioErrorDetails = {}) {
    const message = `${source ? `${source}: ` : ''}${reason}${offset === undefined ? '' : ` (at byte ${offset})`}`;
    super(printable(message), cause === undefined ? undefined : { cause });
    this.code = code;
    this.reason = reason;
    this.source = source;
    this.offset = offset;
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
  return new AudioError(error.code, error.reason, { source, offset: error.offset, cause: error.cause });
}

/** The input breaks its format's rules. */
export function corrupt(reason: string, offset?: number): AudioError {
  return new AudioError('CORRUPT', reason, { offset });
}

/** The input is recognised, but is not something that this library decodes. */
export function unsupported(what: string, offset?: number): AudioError {
  const reason = `${what} is not supported. Convert it first, for instance with: ffmpeg -i INPUT output.flac`;
  return new AudioError('UNSUPPORTED', reason, { offset });
}
