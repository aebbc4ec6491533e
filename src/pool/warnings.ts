import type { AudioError } from '../common/errors.js';
import { warnByDefault } from '../common/warnings.js';
import type { OpenOptions } from '../resource/options.js';

/** Passes on one source's warnings as `decode` does: all of them to `onWarning`, or else the first to the process. */
export function reportWarnings(warnings: readonly AudioError[], { onWarning }: OpenOptions): void {
  for (const warning of onWarning ? warnings : warnings.slice(0, 1)) (onWarning ?? warnByDefault)(warning);
}
