import { AudioError, messageOf } from '../common/errors.js';

/** The `AudioError` for a failure to `action` the file at `path`. */
export function fileError(error: unknown, action: string, path: string): AudioError {
  if (error instanceof AudioError) return error;
  return new AudioError('IO', `cannot ${action} the file: ${messageOf(error)}`, { source: path, cause: error });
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
