import { NO_BYTES } from '../common/bytes.js';
import { AudioError, withSource } from '../common/errors.js';
import type { OpenSource } from './byte-source.js';
import type { Parser } from './input.js';

/** Runs a parser to its end on a source that needs no waiting. */
export function driveSync<T>(source: OpenSource, parser: Parser<T>): T {
  try {
    if (!source.readSync) {
      throw new AudioError(
        'INVALID_ARGUMENT',
        'This source cannot be read synchronously. Use the Async form of the call',
      );
    }
    for (let step = parser.next(); ;) {
      if (step.done) return step.value;
      const { offset, length } = step.value;
      step = parser.next(length > 0 ? source.readSync(offset, length) : NO_BYTES);
    }
  } catch (error) {
    throw abandon(parser, error, source);
  }
}

/** Runs a parser to its end on any source. */
export async function drive<T>(source: OpenSource, parser: Parser<T>): Promise<T> {
  try {
    for (let step = parser.next(); ;) {
      if (step.done) return step.value;
      const { offset, length } = step.value;
      step = parser.next(length > 0 ? await source.read(offset, length) : NO_BYTES);
    }
  } catch (error) {
    throw abandon(parser, error, source);
  }
}

/** Runs the parser's `finally` blocks without letting it mistake a failed read for bad data. */
function abandon(parser: Parser<unknown>, error: unknown, source: OpenSource): unknown {
  parser.return(undefined);
  return withSource(error, source.name);
}
