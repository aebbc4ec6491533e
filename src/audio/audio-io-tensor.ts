import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import type { AudioClip } from '../core/clip.js';
import { LazyAudio, open, openSync } from '../core/lazy-audio.js';
import type { StreamSource } from '../core/stream-source.js';
import type { Samples, SampleType } from '../dsp/samples.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import type { LoadOptions } from '../resource/options.js';
import type { AudioInfo } from '../resource/spec.js';
import type { AudioSource } from '../source/open.js';

function tensorOf({ data, channels, samples }: AudioClip<Samples>): Tensor2D {
  return tensorOfSamples(data, channels, samples);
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
  readonly #audio: LazyAudio<Samples>;

  /** Opens a path, a `file:` URL, bytes, or a byte source that reads synchronously. It never fetches. Bytes are not copied. */
  constructor(source: AudioSource | Tensor, options: LoadOptions = {}) {
    // `open` passes what it has opened.
    const audio = (this.#audio = source instanceof LazyAudio ? source : openSync(unwrapTensor(source), options));
    audio.title = 'AudioIOTensor';
    this.shape = [audio.samples, audio.channels];
    this.rate = audio.rate;
    this.dtype = audio.dtype;
  }

  /** Opens any source. Read an HTTP(S) URL or a `Blob` with the `Async` methods. A stream is first read to its end. */
  static async open(input: AudioSource | StreamSource | Tensor, options: LoadOptions = {}): Promise<AudioIOTensor> {
    return new AudioIOTensor((await open(unwrapTensor(input), options)) as unknown as AudioSource);
  }

  /** Whether `dispose` has been called. */
  get isDisposed(): boolean {
    return this.#audio.isDisposed;
  }

  /** Python's `audio[start:stop]`: negative indices count from the end, and the range is clamped. */
  read(start = 0, stop?: number): Tensor2D {
    return tensorOf(this.#audio.read(start, stop));
  }

  /** {@link read} for any source. Several may run at once. */
  async readAsync(start = 0, stop?: number): Promise<Tensor2D> {
    return tensorOf(await this.#audio.readAsync(start, stop));
  }

  /** What `toTensor().slice(begin, size)` gives, without decoding the rest. */
  slice(begin: number | readonly number[], size?: number | readonly number[]): Tensor2D {
    return tensorOf(this.#audio.slice(begin, size));
  }

  /** {@link slice} for any source. */
  async sliceAsync(begin: number | readonly number[], size?: number | readonly number[]): Promise<Tensor2D> {
    return tensorOf(await this.#audio.sliceAsync(begin, size));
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
    return this.#audio.info();
  }

  /** Closes the file or connection. Tensors that were read stay valid. */
  dispose(): void {
    this.#audio.dispose();
  }

  /** Lets `using` dispose of it. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** One line with its shape, rate, codec and source. */
  toString(): string {
    return this.#audio.toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}
