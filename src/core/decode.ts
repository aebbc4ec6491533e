import { invalidArgument } from '../common/arguments.js';
import type { SampleType } from '../dsp/samples.js';
import type { Expectation } from '../resource/containers.js';
import { decodeAll, type Decoded, decodeSource } from '../resource/decode.js';
import { type DecodeOptions, type LoadOptions } from '../resource/options.js';
import { ReadableResource } from '../resource/resource.js';
import type { AudioInfo } from '../resource/spec.js';
import { driveSync } from '../source/drive.js';
import { asBytes, MemorySource } from '../source/memory.js';
import { type AudioSource, streamAdvice } from '../source/open.js';
import { type AudioClip, clipOf, type SamplesOf } from './clip.js';
import { admitOptions } from './options.js';
import { seekable, type StreamSource } from './stream-source.js';

/** Encoded audio in memory. It is never modified or retained. */
export type EncodedBytes = Uint8Array | ArrayBuffer | ArrayBufferView;

function sourceOfBytes(input: EncodedBytes): MemorySource {
  const bytes = asBytes(input);
  if (bytes) return new MemorySource(bytes);
  const isPath = typeof input === 'string' || input instanceof URL;
  // A URL's query string may be a credential.
  const shown = isPath ? String(input).replace(/(?<=\/\/)[^/]*@|[?#].*/gs, '') : input;
  const advice = isPath ? ', not a path or URL (for those, use `await load(path)`)' : streamAdvice(input);
  const expected = `the bytes of a file: a Uint8Array, an ArrayBuffer or, outside the core, a string tensor${advice}`;
  throw invalidArgument('input', expected, shown);
}

/** Every synchronous decode. `expected` is the format that it insists on. */
export function decodeBytes(input: EncodedBytes, options: DecodeOptions, expected?: Expectation): Decoded {
  const source = sourceOfBytes(input);
  admitOptions(options, 'sync');
  return driveSync(source, decodeAll(source, options, expected));
}

/**
 * Decodes audio in any format, which is found from the content.
 *
 * @example
 * import { decode } from 'tfjs-audio-io/core';
 * const { data, rate, channels, samples } = decode(readFileSync('speech.mp3'), { rate: 16000, mono: true });
 */
export function decode<Type extends SampleType = 'float32'>(
  input: EncodedBytes,
  options: DecodeOptions & { dtype?: Type } = {},
): AudioClip<SamplesOf<Type>> {
  const { data, spec } = decodeBytes(input, options);
  return clipOf(data as SamplesOf<Type>, spec);
}

/**
 * Reads and decodes a path, URL, `Blob`, stream, `Response` or bytes. With a range or `desiredSamples`, only that part
 * of a file or URL is fetched.
 *
 * @example
 * import { load } from 'tfjs-audio-io/core';
 * const { data, rate } = await load('speech.flac', { mono: true });
 */
export async function load<Type extends SampleType = 'float32'>(
  source: AudioSource | StreamSource,
  options: LoadOptions & { dtype?: Type } = {},
): Promise<AudioClip<SamplesOf<Type>>> {
  admitOptions(options, 'async');
  const { data, spec } = await decodeSource(await seekable(source, options), options);
  return clipOf(data as SamplesOf<Type>, spec);
}

/**
 * The facts of encoded audio, without decoding it. `samples` and `channels` are what `decode` gives with the same
 * options.
 *
 * @example
 * import { info } from 'tfjs-audio-io/core';
 * const { codec, rate, duration } = info(readFileSync('speech.mp3'));
 */
export function info(input: EncodedBytes, options: DecodeOptions = {}): AudioInfo {
  const source = sourceOfBytes(input);
  admitOptions(options, 'sync');
  return driveSync(source, ReadableResource.info(source, options));
}
