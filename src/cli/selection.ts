import type { Samples } from '../dsp/samples.js';
import type { RawFormat } from '../formats/pcm/raw.js';
import type { DecodeOptions, LoadOptions } from '../resource/options.js';
import { ReadableResource } from '../resource/resource.js';
import type { OpenSource } from '../source/byte-source.js';
import { parse, sourceOf, withOpened } from './input.js';
import { usageError, type Warnings } from './terminal.js';
import type { Time } from './values.js';
import { clock } from './wording.js';

/** The flags that every command has. */
export interface CommonFlags {
  json?: boolean;
  raw?: RawFormat;
  inputFormat?: string;
  engine?: LoadOptions['engine'];
  ffmpeg?: boolean;
}

/** The options that the common flags stand for. */
export function optionsOf({ raw, inputFormat, engine, ffmpeg }: CommonFlags): LoadOptions {
  return { format: raw ?? inputFormat, engine, fallback: ffmpeg ? 'ffmpeg' : undefined };
}

/** The flags that choose and shape a part of the input. */
export interface SelectionFlags extends CommonFlags, Pick<DecodeOptions, 'track' | 'mono' | 'rate' | 'strict'> {
  start?: Time;
  stop?: Time;
  duration?: Time;
}

const PIECE_VALUES = 2 ** 18;

/** A part of an input, ready to be decoded. */
export class Selection {
  constructor(
    readonly source: OpenSource,
    readonly options: DecodeOptions,
    readonly resource: ReadableResource,
  ) {}

  static async open(source: OpenSource, options: DecodeOptions): Promise<Selection> {
    return new Selection(source, options, await parse(source, ReadableResource.open(source, options)));
  }

  /** All the samples in one array. */
  async whole(): Promise<Samples> {
    return parse(this.source, this.resource.read(0, this.resource.spec.samples));
  }

  /** The samples, in pieces of whole frames. Each is valid until the next is asked for. */
  async *pieces(): AsyncGenerator<Samples> {
    const { samples, channels } = this.resource.spec;
    const step = Math.ceil(PIECE_VALUES / channels);
    let piece: Samples | undefined;
    try {
      for (let start = 0; start < samples; start += step) {
        const stop = Math.min(samples, start + step);
        const room = piece?.subarray(0, (stop - start) * channels);
        yield (piece = await parse(this.source, this.resource.read(start, stop, room)));
      }
    } finally {
      this.resource.close();
    }
  }
}

/** The range that the flags ask for, in the file's own samples. */
async function rangeOf(
  source: OpenSource,
  { format, track }: DecodeOptions,
  flags: SelectionFlags,
): Promise<{ start: number; stop?: number }> {
  const options = { format, track, mono: flags.mono, rate: flags.rate, onWarning: () => {} };
  const { storedRate: rate, spec } = (await Selection.open(source, options)).resource;
  const { duration } = spec;
  const start = flags.start?.(rate) ?? 0;
  const stop = flags.duration ? start + flags.duration(rate) : flags.stop?.(rate);
  if (stop !== undefined && stop <= start) throw usageError('the range is empty: it must stop after it starts');
  if (start > 0 && start / rate >= duration) {
    throw usageError(`--start must lie before the end, which is at ${clock(duration)}`, source.name);
  }
  return { start, stop };
}

/** Lends `use` the part of an input that the flags select. */
export async function withSelection<T>(
  argument: string,
  flags: SelectionFlags,
  warnings: Warnings,
  use: (selection: Selection) => Promise<T>,
): Promise<T> {
  const { track, mono, rate, strict } = flags;
  const isPart = Boolean(flags.start ?? flags.stop ?? flags.duration);
  const { onWarning } = warnings;
  const given = { ...optionsOf(flags), track, mono, rate, strict, onWarning };
  return withOpened(await sourceOf(argument), !isPart, given, async (source, options) => {
    const range = isPart ? await rangeOf(source, options, flags) : {};
    return use(await Selection.open(source, { ...options, ...range }));
  });
}
