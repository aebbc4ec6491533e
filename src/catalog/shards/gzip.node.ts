import { createGunzip, gunzipSync } from 'node:zlib';
import { corrupt } from '../../common/errors.js';

/** Unpacks gzip data that is all at hand. */
export function gunzipWhole(bytes: Uint8Array): Uint8Array {
  return gunzipSync(bytes);
}

/** Unpacks gzip members as they arrive, and checks their checksums. What precedes a fault is given first. */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  const unpacked: Uint8Array[] = [];
  const stream = createGunzip({ chunkSize: 2 ** 17 }).on('data', (chunk: Uint8Array) => unpacked.push(chunk));
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};
  stream.on('error', (error) => (failure = error)).on('close', () => wake());
  const perform = async (action: () => void): Promise<void> => {
    if (!stream.closed) await new Promise<void>((resolve) => ((wake = resolve), action()));
  };
  try {
    for await (const chunk of chunks) {
      await perform(() => stream.write(chunk, (error) => error ?? wake()));
      yield* unpacked.splice(0);
      if (stream.destroyed) break;
    }
    await perform(() => stream.end());
    yield* unpacked.splice(0);
    if (failure?.code === 'Z_BUF_ERROR') throw corrupt('it is cut off: its gzip data does not end');
    if (failure) throw corrupt(`its gzip data is damaged (${failure.message})`);
  } finally {
    stream.destroy();
  }
}
