import { checkChoice, checkOptions, invalidArgument } from './arguments.js';
import { type Advice, AudioError, READ_IN_PIECES } from './errors.js';

/** Bounds on what an input may ask for. Exceeding one is a `LIMIT` error. */
export interface Limits {
  /** Values (samples × channels) in one tensor. The default, 2^30, is 3.1 hours of 48 kHz stereo. */
  values: number;
  /** Channels in a track. Default 256. */
  channels: number;
  /** Sample rate in Hz. Default 3,072,000. */
  rate: number;
  /** Nesting of boxes or elements in a container. Default 32. */
  depth: number;
  /** Entries in a packet or seek index. The default, 2^24, is 99 hours of 48 kHz AAC. */
  indexEntries: number;
  /** Tracks or chained streams in a file. Default 10,000. */
  tracks: number;
  /** Seconds of silence that may stand in for audio that a file claims but does not hold. Default 600. */
  gapSeconds: number;
  /** Bytes held at once: one header or packet, or a stream that cannot be decoded as it arrives. Default 256 MiB. */
  bufferBytes: number;
}

/** The limits that apply unless the `limits` option raises or lowers them. */
export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  values: 2 ** 30,
  channels: 256,
  rate: 3_072_000,
  depth: 32,
  indexEntries: 2 ** 24,
  tracks: 10_000,
  gapSeconds: 600,
  bufferBytes: 2 ** 28,
});

/** The defaults with a caller's overrides applied. */
export function resolveLimits(overrides?: Partial<Limits>): Readonly<Limits> {
  if (overrides === undefined) return DEFAULT_LIMITS;
  checkOptions(overrides, 'limits');
  const limits = { ...DEFAULT_LIMITS };
  for (const [key, value] of Object.entries(overrides)) {
    const name = checkChoice('each key of limits', key, Object.keys(limits) as (keyof Limits)[]);
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) throw invalidArgument(`limits.${name}`, 'at least 0', value);
    limits[name] = value;
  }
  return limits;
}

/** Throws if `value`, which `what` names, exceeds a limit. Without `source`, a parser's driver names the input. */
export function checkLimit(
  limits: Readonly<Limits>,
  name: keyof Limits,
  value: number,
  what: string,
  source?: string,
): void {
  if (value <= limits[name]) return;
  const advice: Advice =
    name === 'values'
      ? { ...READ_IN_PIECES, text: `${READ_IN_PIECES.text}, or raise the option limits.values` }
      : { remedy: 'limits', text: `If that is real, raise the option limits.${name}` };
  throw new AudioError('LIMIT', `${what} is ${value}, over the limit of ${limits[name]}`, { advice, source });
}
