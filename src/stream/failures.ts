import { AudioError, messageOf } from '../common/errors.js';

/** The `AudioError` for a failure of a file, a device or another stream, unless `cause` is one already. */
export function ioError(what: string, cause: unknown, source?: string): AudioError {
  return cause instanceof AudioError ? cause : new AudioError('IO', `${what}: ${messageOf(cause)}`, { source, cause });
}

/**
 * Calls `fail` when `signal` aborts, or at once if it has, with the error that every part gives for that. Returns a
 * function that stops listening.
 */
export function onAbort(signal: AbortSignal | undefined, fail: (error: AudioError) => void): () => void {
  const abort = (): void =>
    fail(new AudioError('IO', 'The stream was aborted by its signal', { cause: signal?.reason }));
  if (signal?.aborted) abort();
  else signal?.addEventListener('abort', abort, { once: true });
  return () => signal?.removeEventListener('abort', abort);
}
