import type { AudioSource } from './open.js';

/** Makes chunks seekable. A browser moves a large `Blob` to the disk by itself. */
export async function spool(chunks: AsyncIterable<Uint8Array>, name: string): Promise<AudioSource> {
  const parts: Blob[] = [];
  for await (const chunk of chunks) parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
  return new File(parts, name);
}
