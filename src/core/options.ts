import { warnOfUnknownOptions, warnOnce } from '../common/warnings.js';
import { LOAD_OPTION_NAMES } from '../resource/decode.js';
import { checkDecodeOptions, type LoadOptions } from '../resource/options.js';

/** Checks the options of a public call, and warns of those that it will ignore. */
export function admitOptions(options: LoadOptions, call: 'sync' | 'async'): void {
  // First, so that a name which is refused is not also said to be ignored.
  checkDecodeOptions(options);
  warnOfUnknownOptions(options, LOAD_OPTION_NAMES);
  warnOfUnknownOptions(options.format, ['encoding', 'rate', 'channels']);
  if (call === 'async' || !options.fallback) return;
  const reason = 'A synchronous call cannot run ffmpeg, so it ignores the option fallback. Use `await load(…)`';
  warnOnce('fallback', () => reason);
}
