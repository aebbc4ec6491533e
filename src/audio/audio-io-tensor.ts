import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { loadCodecs } from '../codecs/registry.js';
import { AudioError, printable } from '../common/errors.js';
import { fitChannels } from '../dsp/channels.js';
import { allocateSamples, type Samples, type SampleType } from '../dsp/samples.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import type { LoadOptions } from '../resource/decode.js';
import { ReadableResource } from '../resource/resource.js';
import type { AudioInfo } from '../resource/spec.js';
import type { OpenSource } from '../source/byte-source.js';
import { drive, driveSync } from '../source/drive.js';
import type { Parser } from '../source/input.js';
import { type AudioSource, openSource, openSourceSync } from '../source/open.js';
import { pythonRange, sliceRanges } from './ranges.js';

/** A source and the resource on it. `AudioIOTensor.open` passes one to the constructor. */
class Opened {
  constructor(
    readonly source: OpenSource,
    readonly resource: ReadableResource,
  ) {}
}

function openSync(input: AudioSource, options: LoadOptions): Opened {
  const source = openSourceSync(input, options);
  try {
    return new Opened(source, driveSync(source, ReadableResource.open(source, options)));
  } catch (error) {
    source.close();
    throw error;
  }
}

/**
 * A recording of any length, of which only the parts that are read are fetched and decoded. It takes all of `decode`'s
 * options; with `rate`, positions are in the new rate.
 *
 * @example
 * const speech = new tfio.audio.AudioIOTensor('speech.mp3');
 * const lastSecond = speech.read(-speech.rate);
 * speech.dispose();
 */
export class AudioIOTensor {
  /** `[samples, channels]`. */
  readonly shape: [number, number];
  /** Samples a second. */
  readonly rate: number;
  /** The type of the tensors that it gives. */
  readonly dtype: SampleType;
  readonly #name?: string;
  readonly #codec: string;
  #opened?: Opened;

  /** Opens a path, a `file:` URL, bytes, or a byte source that reads synchronously. It never fetches. Bytes are not copied. */
  constructor(source: AudioSource | Tensor, options: LoadOptions = {}) {
    this.#opened = source instanceof Opened ? source : openSync(unwrapTensor(source), options);
    const { samples, channels, rate, dtype, codec } = this.#opened.resource.spec;
    this.shape = [samples, channels];
    this.rate = rate;
    this.dtype = dtype;
    this.#name = this.#opened.source.name;
    this.#codec = codec;
  }

  /** Opens any source, also an HTTP(S) URL or a `Blob`. Read those with the `Async` methods. */
  static async open(input: AudioSource | Tensor, options: LoadOptions = {}): Promise<AudioIOTensor> {
    const source = await openSource(unwrapTensor(input), options);
    try {
      await loadCodecs();
      const opened = new Opened(source, await drive(source, ReadableResource.open(source, options)));
      return new AudioIOTensor(opened as unknown as AudioSource);
    } catch (error) {
      source.close();
      throw error;
    }
  }

  /** Whether `dispose` has been called. */
  get isDisposed(): boolean {
    return this.#opened === undefined;
  }

  /** Python's `audio[start:stop]`: negative indices count from the end, and the range is clamped. */
  read(start = 0, stop?: number): Tensor2D {
    return this.#run(this.#readRange(start, stop));
  }

  /** {@link read} for any source. Several may run at once. */
  async readAsync(start = 0, stop?: number): Promise<Tensor2D> {
    return this.#runAsync(this.#readRange(start, stop));
  }

  /** What `toTensor().slice(begin, size)` gives, without decoding the rest. */
  slice(begin: number | readonly number[], size?: number | readonly number[]): Tensor2D {
    return this.#run(this.#readSlice(begin, size));
  }

  /** {@link slice} for any source. */
  async sliceAsync(begin: number | readonly number[], size?: number | readonly number[]): Promise<Tensor2D> {
    return this.#runAsync(this.#readSlice(begin, size));
  }

  /** The whole recording. */
  toTensor(): Tensor2D {
    return this.read();
  }

  /** {@link toTensor} for any source. */
  toTensorAsync(): Promise<Tensor2D> {
    return this.readAsync();
  }

  /** The facts that `info` gives for bytes: codec, tracks, tags and loop points. */
  async info(): Promise<AudioInfo> {
    const { source, resource } = this.#live();
    return drive(source, resource.info());
  }

  /** Closes the file or connection. Tensors that were read stay valid. */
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
    const seconds = `${(this.shape[0] / this.rate).toFixed(3)} s`;
    const facts = [`shape [${this.shape.join(', ')}]`, this.dtype, `${this.rate} Hz`, seconds, this.#codec, this.#name];
    return printable(`AudioIOTensor(${[...facts, this.isDisposed && 'disposed'].filter(Boolean).join(', ')})`);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  #live(): Opened {
    if (this.#opened) return this.#opened;
    throw new AudioError('INVALID_ARGUMENT', 'This AudioIOTensor has been disposed', { source: this.#name });
  }

  #run(parser: Parser<Tensor2D>): Tensor2D {
    return driveSync(this.#live().source, parser);
  }

  #runAsync(parser: Parser<Tensor2D>): Promise<Tensor2D> {
    return drive(this.#live().source, parser);
  }

  *#readRange(start: number, stop?: number): Parser<Tensor2D> {
    const { resource } = this.#live();
    const { samples, channels } = resource.spec;
    return tensorOfSamples(yield* resource.read(...pythonRange(start, stop, samples)), channels);
  }

  *#readSlice(begin: number | readonly number[], size?: number | readonly number[]): Parser<Tensor2D> {
    const { resource } = this.#live();
    const { samples, channels } = resource.spec;
    const [[start, stop], [firstChannel, endChannel]] = sliceRanges(begin, size, [samples, channels]);
    const kept = endChannel - firstChannel;
    let data: Samples = yield* resource.read(start, stop);
    if (kept < channels) {
      const all = data;
      data = allocateSamples(this.dtype, (stop - start) * kept);
      fitChannels(all.subarray(firstChannel), channels, data, kept);
    }
    return tensorOfSamples(data, kept, stop - start);
  }
}
