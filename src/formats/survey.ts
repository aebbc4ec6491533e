import type { Parser } from '../source/input.js';

/**
 * With more tracks than this, a seekable file is surveyed once for where each track's packets stand. A walk over the
 * whole file for each would take the square of its size.
 */
export const MAX_TRACKS_WALKED = 16;

/** A function that gives the result of `parse`, and runs it only until it has one. */
export function once<T>(parse: () => Parser<T>): () => Parser<T> {
  let known: { result: T } | undefined;
  return function* () {
    known ??= { result: yield* parse() };
    return known.result;
  };
}
