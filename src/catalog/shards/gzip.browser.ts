import { gunzipSync } from 'fflate';
import { AudioError, corrupt, messageOf } from '../../common/errors.js';

/** Unpacks gzip data that is all at hand. */
export function gunzipWhole(bytes: Uint8Array): Uint8Array {
  return gunzipSync(bytes);
}

/** Unpacks gzip data as it arrives. The browser's own inflater checks the checksum, but takes only one member. */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  const source = chunks[Symbol.asyncIterator]();
  const packed = new ReadableStream({
    async pull(controller) {
      const step = await source.next();
      if (step.done) controller.close();
      else controller.enqueue(step.value);
    },
  });
  const reader = packed.pipeThrough(new DecompressionStream('gzip')).getReader();
  try {
    for (let step; !(step = await reader.read()).done;) yield step.value;
  } catch (error) {
    if (error instanceof AudioError) throw error;
    throw corrupt(`its gzip data is cut off, damaged, or in several members, as only Node reads (${messageOf(error)})`);
  } finally {
    reader.cancel().catch(() => {});
  }
}
