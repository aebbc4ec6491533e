import { loadCodecs } from '../../codecs/registry.js';
import { invalidArgument } from '../../common/arguments.js';
import { AudioError, messageOf } from '../../common/errors.js';
import { resolveSourceOptions, type SourceOptions } from '../../source/options.js';
import type { AudioBlock } from '../block.js';
import { type ItemReader, readerOf } from '../reader.js';
import { LiveDecoder } from './live-decoder.js';
import type { StreamDecodeOptions } from './options.js';

/** Bytes as they arrive: a `fetch` body, a Node stream, a generator. */
export type ByteChunks =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | ArrayBuffer> | Iterable<Uint8Array | ArrayBuffer>;

function openChunks(chunks: ByteChunks): ItemReader<Uint8Array | ArrayBuffer> {
  const expected = 'a ReadableStream or an iterable of byte chunks';
  // One chunk is iterable too, but by the byte.
  if (ArrayBuffer.isView(chunks)) throw invalidArgument('chunks', expected, chunks);
  return readerOf<Uint8Array | ArrayBuffer>('chunks', chunks, expected);
}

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
  const decoder = new LiveDecoder(options);
  const { signal } = resolveSourceOptions(options);
  const reader = openChunks(chunks);
  let onAbort = (): void => {};
  let isCancelled = false;

  function stop(reason?: unknown): void {
    signal?.removeEventListener('abort', onAbort);
    decoder.close();
    reader.cancel(reason);
  }

  async function refill(): Promise<void> {
    const next = await reader.read().catch((cause: unknown) => {
      throw cause instanceof AudioError
        ? cause
        : new AudioError('IO', `The byte stream failed: ${messageOf(cause)}`, { cause });
    });
    if (next.done) decoder.end();
    else decoder.write(next.value);
  }

  return new ReadableStream<AudioBlock>(
    {
      start(controller) {
        onAbort = () => {
          const error = new AudioError('IO', 'Decoding was aborted', { cause: signal?.reason });
          isCancelled = true;
          controller.error(error);
          stop(error);
        };
        if (signal?.aborted) onAbort();
        else signal?.addEventListener('abort', onAbort);
        return loadCodecs();
      },
      async pull(controller) {
        try {
          let block;
          while (!(block = decoder.read()) && !decoder.isDone) await refill();
          if (block) return controller.enqueue(block);
          if (!isCancelled) controller.close();
          stop();
        } catch (error) {
          stop(error);
          throw error;
        }
      },
      cancel(reason) {
        isCancelled = true;
        stop(reason);
      },
    },
    { highWaterMark: 0 },
  );
}
