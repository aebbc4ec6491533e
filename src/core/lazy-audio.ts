import { AudioError, printable } from '../common/errors.js';
import { fitChannels } from '../dsp/channels.js';
import { allocateSamples, type Samples, type SampleType } from '../dsp/samples.js';
import { fallBack } from '../resource/fallback/fallback.js';
import type { LoadOptions } from '../resource/options.js';
import { ReadableResource } from '../resource/resource.js';
import type { AudioInfo } from '../resource/spec.js';
import type { OpenSource } from '../source/byte-source.js';
import { drive, driveSync } from '../source/drive.js';
import type { Parser } from '../source/input.js';
import { type AudioSource, openSource, openSourceSync } from '../source/open.js';
import { type AudioClip, clipOf, type SamplesOf } from './clip.js';
import { admitOptions } from './options.js';
import { pythonRange, sliceRanges } from './ranges.js';
import { seekable, type StreamSource } from './stream-source.js';

/**
 * A recording of any length, of which only the parts that are read are fetched and decoded. `open` and `openSync` give
 * one. With the option `rate`, positions are in the new rate.
 */
export class LazyAudio<Data extends Samples = Float32Array> {
  /** Samples a second. */
  readonly rate: number;
  /** The number of channels. */
  readonly channels: number;
  /** The length of each channel. */
  readonly samples: number;
  /** The type of the arrays that it gives. */
  readonly dtype: SampleType;
  /** @internal What messages call it. */
  title = 'LazyAudio';
  readonly #name?: string;
  readonly #codec: string;
  #opened?: { source: OpenSource; resource: ReadableResource };

  /** @internal */
  constructor(source: OpenSource, resource: ReadableResource) {
    ({ rate: this.rate, channels: this.channels, samples: this.samples, dtype: this.dtype } = resource.spec);
    this.#name = source.name;
    this.#codec = resource.spec.codec;
    this.#opened = { source, resource };
  }

  /** Whether `dispose` has been called. */
  get isDisposed(): boolean {
    return this.#opened === undefined;
  }

  /** Python's `audio[start:stop]`: negative indices count from the end, and the range is clamped. */
  read(start = 0, stop?: number): AudioClip<Data> {
    return driveSync(this.#live().source, this.#read(pythonRange(start, stop, this.samples)));
  }

  /** {@link read} for any source. Several may run at once. */
  async readAsync(start = 0, stop?: number): Promise<AudioClip<Data>> {
    return drive(this.#live().source, this.#read(pythonRange(start, stop, this.samples)));
  }

  /** The part of `[samples, channels]` that has this start and size. A size of -1 means the rest. */
  slice(begin: number | readonly number[], size?: number | readonly number[]): AudioClip<Data> {
    return driveSync(this.#live().source, this.#read(...sliceRanges(begin, size, [this.samples, this.channels])));
  }

  /** {@link slice} for any source. */
  async sliceAsync(begin: number | readonly number[], size?: number | readonly number[]): Promise<AudioClip<Data>> {
    return drive(this.#live().source, this.#read(...sliceRanges(begin, size, [this.samples, this.channels])));
  }

  /** The facts that `info` gives for bytes: codec, tracks, tags and loop points. */
  async info(): Promise<AudioInfo> {
    const { source, resource } = this.#live();
    return drive(source, resource.info());
  }

  /** Closes the file or connection. What was read stays valid. */
  dispose(): void {
    this.#opened?.resource.close();
    this.#opened?.source.close();
    this.#opened = undefined;
  }

  /** Lets `using` dispose of it. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** One line with its shape, rate, codec and source. */
  toString(): string {
    const { samples, channels, dtype, rate } = this;
    const seconds = `${(samples / rate).toFixed(3)} s`;
    const facts = [`shape [${samples}, ${channels}]`, dtype, `${rate} Hz`, seconds, this.#codec, this.#name];
    return printable(`${this.title}(${[...facts, this.isDisposed && 'disposed'].filter(Boolean).join(', ')})`);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  #live(): { source: OpenSource; resource: ReadableResource } {
    if (this.#opened) return this.#opened;
    throw new AudioError('INVALID_ARGUMENT', `This ${this.title} has been disposed`, { source: this.#name });
  }

  /** Takes a range of samples, and perhaps one of channels. */
  *#read(
    ...[[start, stop], [firstChannel, endChannel] = [0, this.channels]]: [number, number][]
  ): Parser<AudioClip<Data>> {
    const all = yield* this.#live().resource.read(start, stop);
    const channels = endChannel - firstChannel;
    if (channels === this.channels) return clipOf(all as Data, this);
    const data = allocateSamples(this.dtype, (stop - start) * channels) as Data;
    fitChannels(all.subarray(firstChannel), this.channels, data, channels);
    return { data, rate: this.rate, channels, samples: stop - start };
  }
}

/**
 * Opens any source for lazy reads. Read an HTTP(S) URL or a `Blob` with the `Async` methods. A stream or `Response` is
 * first read to its end.
 *
 * @example
 * import { open } from 'tfjs-audio-io/core';
 * const speech = await open('speech.mp3');
 * const lastSecond = await speech.readAsync(-speech.rate);
 * speech.dispose();
 */
export async function open<Type extends SampleType = 'float32'>(
  input: AudioSource | StreamSource,
  options: LoadOptions & { dtype?: Type } = {},
): Promise<LazyAudio<SamplesOf<Type>>> {
  admitOptions(options, 'async');
  const source = await openSource(await seekable(input, options), options);
  try {
    return new LazyAudio(source, await drive(source, ReadableResource.open(source, options)));
  } catch (error) {
    const standIn = await fallBack(error, source, options).finally(() => source.close());
    return new LazyAudio(standIn.source, standIn.resource);
  }
}

/**
 * {@link open} for a path, a `file:` URL, bytes, or a byte source that reads synchronously. Bytes are not copied.
 *
 * @example
 * import { openSync } from 'tfjs-audio-io/core';
 * const speech = openSync('speech.mp3');
 * const { data } = speech.read(0, speech.rate);
 * speech.dispose();
 */
export function openSync<Type extends SampleType = 'float32'>(
  input: AudioSource,
  options: LoadOptions & { dtype?: Type } = {},
): LazyAudio<SamplesOf<Type>> {
  admitOptions(options, 'sync');
  const source = openSourceSync(input, options);
  try {
    return new LazyAudio(source, driveSync(source, ReadableResource.open(source, options)));
  } catch (error) {
    source.close();
    throw error;
  }
}
