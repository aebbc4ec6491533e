import type { Lifetime } from '../lifetime.js';

/** The chunks that `pour` writes, each of which waits until the one before has been taken. Leaving ends `lifetime`. */
export async function* pouredChunks(
  pour: (write: (chunk: Uint8Array) => Promise<void>) => Promise<void>,
  lifetime: Lifetime,
): AsyncGenerator<Uint8Array, void> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  pour((chunk) => lifetime.race(writer.write(chunk)))
    .then(
      () => writer.close(),
      (error: unknown) => writer.abort(error),
    )
    .catch(() => {});
  try {
    for (let step; !(step = await lifetime.race(reader.read())).done;) yield step.value;
  } finally {
    lifetime.close();
  }
}
