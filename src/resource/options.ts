import { checkCallback, checkChoice, checkInteger, checkNumber, checkOptions } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { SampleType } from '../dsp/samples.js';
import type { RawFormat } from '../formats/pcm/raw.js';
import type { SourceOptions } from '../source/options.js';

/** What to open, and what to do about damage. */
export interface OpenOptions {
  /** The format, as a name, extension or MIME type; anything else is then a `FORMAT_MISMATCH`. Or headerless PCM. */
  format?: string | RawFormat;
  /**
   * Which of the tracks that `info` lists, or `'all'` for one after another. By default: the main track, followed by
   * any streams chained to it.
   */
  track?: number | 'all';
  /** Makes lost audio a `CORRUPT` error instead of a warning. */
  strict?: boolean;
  /** Called once for each loss of audio. By default, the first loss in a file is a process warning. */
  onWarning?: (warning: AudioError) => void;
  /** `'fast'` (default), or `'reference'` to decode all MPEG audio with mpg123. */
  engine?: 'fast' | 'reference';
  /** Raises or lowers the bounds on what an input may ask for. */
  limits?: Partial<Limits>;
}

/** The options of the thin op layer: no shaping. */
export interface ReadOptions extends OpenOptions {
  /** The first sample to decode, in the file's own rate. */
  start?: number;
  /** The sample after the last to decode. Past the end means the end. */
  stop?: number;
  /** Where to start, in seconds. Not together with `start` and `stop`. */
  offset?: number;
  /** How many seconds to decode. Past the end means the end. */
  duration?: number;
  /** `'float32'` (default), or `'int32'` for the stored integers of an integer format, always signed. */
  dtype?: SampleType;
}

/** A part of an input, in samples or in seconds. */
export type RangeOptions = Pick<ReadOptions, 'start' | 'stop' | 'offset' | 'duration'>;

/** A shape to fit, as in TensorFlow's `decode_wav`. -1 leaves a dimension as it is. */
export interface ShapeOptions {
  /** Extra channels are dropped; missing ones repeat the last. */
  desiredChannels?: number;
  /** The end is cropped, or padded with zeros. */
  desiredSamples?: number;
}

/** They apply in this order: `format`, `track`, the range, `mono`, `rate`, the desired shape, `dtype`. */
export interface DecodeOptions extends ReadOptions, ShapeOptions {
  /** Averages the channels. */
  mono?: boolean;
  /** Resamples to this rate in Hz. */
  rate?: number;
}

/** How to fetch and decode a source. */
export interface LoadOptions extends DecodeOptions, SourceOptions {
  /** Hands what would be refused as `UNSUPPORTED` to the ffmpeg on the PATH. In Node only, and off by default. */
  fallback?: 'ffmpeg';
}

/** Other libraries' names for our options. Ignoring one would give other samples than the caller expects. */
const FOREIGN_NAMES = new Map(
  Object.entries({
    sampleRate: 'rate',
    samplingRate: 'rate',
    sr: 'rate',
    end: 'stop',
    outputSequenceLength: 'desiredSamples',
    numWorkers: 'workers',
    features: 'logMel',
    crop: 'randomCrop',
    hop: 'frameStep',
    repeat: 'loops',
  }),
);

function checkSpelling(name: string): void {
  // This runs for each option of each clip of a dataset.
  if (!name.includes('_') && !FOREIGN_NAMES.has(name)) return;
  const camelCase = name.replace(/(?<=[a-z])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  const ours = FOREIGN_NAMES.get(camelCase) ?? camelCase;
  if (ours !== name) throw new AudioError('INVALID_ARGUMENT', `There is no option ${name}; ours is called ${ours}`);
}

/** Checks a range as far as that is possible without the input. */
export function checkRange({ start, stop, offset, duration }: RangeOptions): void {
  if (start !== undefined) checkInteger('start, in samples (offset takes seconds),', start, 0);
  if (stop !== undefined && stop !== Infinity)
    checkInteger('stop, in samples (duration takes seconds),', stop, start ?? 0);
  if (offset !== undefined) checkNumber('offset, in seconds,', offset, 0);
  if (duration !== undefined && duration !== Infinity) checkNumber('duration, in seconds,', duration, 0);
  if ((start ?? stop) !== undefined && (offset ?? duration) !== undefined) {
    const reason = 'Give the range as start and stop, in samples, or as offset and duration, in seconds, but not both';
    throw new AudioError('INVALID_ARGUMENT', reason);
  }
}

/** The range that the options ask for, in samples of `rate`. Seconds go to the nearest sample. */
export function rangeOf(options: ReadOptions, rate: number): [start: number, stop: number] {
  const { offset = 0, duration = Infinity } = options;
  const { start = Math.round(offset * rate), stop = start + Math.round(duration * rate) } = options;
  return [start, stop];
}

/** Checks the options that can be judged without the input. */
export function checkDecodeOptions(options: DecodeOptions & Pick<LoadOptions, 'fallback'>): void {
  checkOptions(options);
  Object.keys(options).forEach(checkSpelling);
  const { format, track, engine, fallback, rate, dtype, onWarning } = options;
  if (format !== undefined && typeof format !== 'string') checkOptions(format, 'format, unless it is a name,');
  if (track !== undefined && track !== 'all') checkInteger('track', track, 0);
  checkRange(options);
  if (engine !== undefined) checkChoice('engine', engine, ['fast', 'reference']);
  if (fallback) checkChoice('fallback', fallback, ['ffmpeg']);
  if (rate !== undefined) checkInteger('rate', rate, 1);
  if (dtype !== undefined) checkChoice('dtype', dtype, ['float32', 'int32']);
  checkCallback('onWarning', onWarning);
  for (const flag of ['mono', 'strict'] as const) {
    if (options[flag] !== undefined) checkChoice(flag, options[flag], [true, false]);
  }
  desiredShape(options, 0, 1);
}

/** The `[samples, channels]` that the options ask for, given the present ones. */
export function desiredShape(options: ShapeOptions, samples: number, channels: number): [number, number] {
  const { desiredSamples = -1, desiredChannels = -1 } = options;
  return [
    desiredSamples === -1 ? samples : checkInteger('desiredSamples', desiredSamples, 0),
    desiredChannels === -1 ? channels : checkInteger('desiredChannels', desiredChannels, 1),
  ];
}
