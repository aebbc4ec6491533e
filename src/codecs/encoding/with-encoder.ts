import { AudioError, messageOf } from '../../common/errors.js';

/** Runs the part of an encode that is another package's, whose failures are not `AudioError`s. */
export async function withEncoder<Encoder, Result>(
  name: string,
  load: () => Promise<Encoder>,
  encode: (encoder: Encoder) => Result | Promise<Result>,
): Promise<Result> {
  let encoder: Encoder;
  // Bun ends a process that waits for nothing but `WebAssembly.instantiateStreaming`.
  const keepAlive = setInterval(() => {}, 1000);
  try {
    encoder = await load();
  } catch (cause) {
    const reason = `the encoder ${name} did not load (${messageOf(cause)}). Check that it is installed and bundled`;
    throw new AudioError('MISSING_CODEC', reason, { cause });
  } finally {
    clearInterval(keepAlive);
  }
  try {
    return await encode(encoder);
  } catch (cause) {
    if (cause instanceof AudioError) throw cause;
    const reason = `the encoder ${name} failed (${messageOf(cause)}). Try other settings, or encodeWav`;
    throw new AudioError('UNSUPPORTED', reason, { cause });
  }
}
