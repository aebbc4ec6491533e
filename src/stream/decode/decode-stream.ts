import { invalidArgument } from '../../common/arguments.js';
import { resolveSourceOptions, type SourceOptions } from '../../source/options.js';
import type { AudioBlock } from '../block.js';
import { ioError } from '../failures.js';
import { pulledStream } from '../pulled.js';
import { readerOf } from '../reader.js';
import { LiveDecoder } from './live-decoder.js';
import type { StreamDecodeOptions } from './options.js';

/** Bytes as they arrive: a `fetch` body, a Node stream, a generator. */
export type ByteChunks =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | ArrayBuffer> | Iterable<Uint8Array | ArrayBuffer>;

/**
 * Decodes bytes as they arrive, in any format, and reads them no faster than its blocks are read. A change of rate or
 * channels shows in the blocks; so does lost audio, which is concealed (Opus) or silent. Cancelling or aborting cancels `chunks`.
 *
 * @example
 * for await (const { data, timestamp } of tfio.audio.decodeStream(createReadStream('speech.mp3'))) {
 *   console.log(timestamp, data.length);
 * }
 */
export function decodeStream(
  chunks: ByteChunks,
  options: StreamDecodeOptions & Pick<SourceOptions, 'signal'> = {},
): ReadableStream<AudioBlock> {
  const decoder = new LiveDecoder(options, ['signal']);
  const { signal } = resolveSourceOptions(options);
  const expected = 'a ReadableStream or an iterable of byte chunks';
  // One chunk is iterable too, but by the byte.
  if (ArrayBuffer.isView(chunks)) throw invalidArgument('chunks', expected, chunks);
  const reader = readerOf<unknown>('chunks', chunks, expected);

  async function next(): Promise<AudioBlock | undefined> {
    let block;
    while (!(block = decoder.read()) && !decoder.isDone) {
      const chunk = await reader.read().catch((cause) => Promise.reject(ioError('The byte stream failed', cause)));
      if (chunk.done) decoder.end();
      else decoder.write(chunk.value);
    }
    return block;
  }

  function stop(reason?: unknown): void {
    decoder.close();
    reader.cancel(reason);
  }

  return pulledStream({ next, stop }, signal);
}
