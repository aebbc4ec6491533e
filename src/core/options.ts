import { AudioError } from '../common/errors.js';
import { warnByDefault, warnOfUnknownOptions } from '../common/warnings.js';
import { LOAD_OPTION_NAMES, type LoadOptions } from '../resource/decode.js';
import { checkDecodeOptions } from '../resource/options.js';

let hasWarnedOfFallback = false;

/** Checks the options of a public call, and warns of those that it will ignore. */
export function admitOptions(options: LoadOptions, call: 'sync' | 'async'): void {
  // First, so that a name which is refused is not also said to be ignored.
  checkDecodeOptions(options);
  warnOfUnknownOptions(options, LOAD_OPTION_NAMES);
  if (call === 'async' || options.fallback === undefined || hasWarnedOfFallback) return;
  hasWarnedOfFallback = true;
  const reason = 'A synchronous call cannot run ffmpeg, so it ignores the option fallback. Use `await load(…)`';
  warnByDefault(new AudioError('INVALID_ARGUMENT', reason));
}
