import { invalidArgument } from '../common/arguments.js';
import { AudioError, messageOf, withSource } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { join } from '../source/allocate.js';
import { Lifetime } from '../source/lifetime.js';
import { asBytes, MemorySource } from '../source/memory.js';
import { type AudioSource, isStream } from '../source/open.js';
import { resolveSourceOptions, type SourceOptions } from '../source/options.js';
import { displayName, withoutSecrets } from '../source/url.js';
import { readerOf } from '../stream/reader.js';

/** Bytes that can be read only once: a `ReadableStream`, a Node `Readable` or other async iterable, or a `Response`. */
export type StreamSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | ArrayBuffer> | Response;

/** The source as it is or, if it is a stream, all of its bytes. */
export async function seekable(source: AudioSource | StreamSource, options: SourceOptions): Promise<AudioSource> {
  if (!isStream(source)) return source;
  return 'bodyUsed' in source ? readResponse(source, options) : readToEnd(source, options);
}

async function readResponse(response: Response, options: SourceOptions): Promise<AudioSource> {
  const name = URL.canParse(response.url) ? displayName(new URL(response.url)) : undefined;
  if (response.bodyUsed) throw invalidArgument('source', 'a Response whose body has not been read', response);
  if (!response.ok) {
    if (response.body && !response.body.locked) readerOf('source', response.body, 'a stream').cancel();
    throw new AudioError('IO', `the server answered with HTTP status ${response.status}`, { source: name });
  }
  return new MemorySource(await readToEnd(response.body ?? [], options, name), name);
}

/** A failure cancels the stream. */
async function readToEnd(
  stream: ReadableStream<unknown> | AsyncIterable<unknown> | unknown[],
  options: SourceOptions,
  name?: string,
): Promise<Uint8Array> {
  const { signal, limits } = resolveSourceOptions(options);
  const reader = readerOf('source', stream, 'a stream of bytes');
  try {
    const lifetime = new Lifetime(name, signal);
    const fail = (cause: unknown): never => {
      throw lifetime.error(`the stream failed: ${withoutSecrets(messageOf(cause))}`, cause);
    };
    const parts: Uint8Array[] = [];
    for (let size = 0; ;) {
      const next = await lifetime.race(reader.read().catch(fail));
      if (next.done) return join(parts, name);
      const bytes = asBytes(next.value);
      if (!bytes) throw invalidArgument('each chunk of the stream', 'bytes, so set no encoding on it', next.value);
      checkLimit(limits, 'bufferBytes', (size += bytes.length), 'The size of the stream so far');
      // Its maker may fill the same buffer again.
      parts.push(bytes.slice());
    }
  } catch (error) {
    reader.cancel(error);
    throw withSource(error, name);
  }
}
