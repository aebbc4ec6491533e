import { checkOptions } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { checkLimit, type Limits, resolveLimits } from '../../common/limits.js';
import { warnOfUnknownOptions, warnOnce } from '../../common/warnings.js';
import { checkDecodeOptions, type OpenOptions } from '../../resource/options.js';

/** How to decode a live stream. `format` also takes the stream's MIME type. */
export interface StreamDecodeOptions extends OpenOptions {
  /** Averages the channels. */
  mono?: boolean;
  /** Resamples to this rate in Hz, so that the rate stays the same when the stream's own changes. */
  rate?: number;
}

const SHARED_OPTIONS = ['mono', 'rate', 'engine', 'strict', 'onWarning', 'limits', 'dtype'];
const REFUSED_OPTIONS = ['start', 'stop', 'desiredSamples', 'desiredChannels'];
/** Programs have passed these in vain, so refusing them would break those programs. */
const IGNORED_OPTIONS = ['offset', 'duration', 'fallback'];

/** Checks the options of a part that takes `own` besides the shared ones. None of `decode`'s is ignored in silence. */
export function checkStreamOptions(options: StreamDecodeOptions, own: readonly string[]): Readonly<Limits> {
  checkOptions(options);
  const heeded: Record<string, unknown> = { ...options };
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || own.includes(name)) continue;
    if (REFUSED_OPTIONS.includes(name) || (name === 'dtype' && value !== 'float32')) {
      const instead = name === 'start' || name === 'stop' ? 'stream.play' : 'stream.convert or a window sink';
      throw new AudioError('INVALID_ARGUMENT', `${name} does not apply to a stream. Use ${instead}`);
    }
    if (!IGNORED_OPTIONS.includes(name)) continue;
    const instead = name === 'fallback' ? 'audio.load' : 'stream.play';
    warnOnce(`live ${name}`, () => `${name} does not apply here, so it is ignored. Use ${instead}`);
    heeded[name] = undefined;
  }
  checkDecodeOptions(heeded);
  warnOfUnknownOptions(heeded, [...SHARED_OPTIONS, ...own]);
  const limits = resolveLimits(options.limits);
  checkLimit(limits, 'rate', options.rate ?? 0, 'The rate option');
  return limits;
}
